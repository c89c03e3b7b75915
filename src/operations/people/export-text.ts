// The export in plain words, for a parent to read.
import type { UserExport } from "./export";

type Details = Omit<UserExport["apps"][number], "client_id" | "name" | "sub" | "scopes" | "signed_in_at">;
type Line = string | false | null | undefined;

const when = (time: string) => `${time.slice(0, 16).replace("T", " ")} UTC`;

/** On one line, so that nothing a school has sent can pass for a line of ours. */
const oneLine = (text: string) => text.replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");

function shown(value: unknown): string {
  if (Array.isArray(value)) return value.map(shown).join(", ");
  return value !== null && typeof value === "object" ? shown(Object.values(value)) : String(value);
}

const valueLines = (values: Record<string, unknown>, purpose = "") =>
  Object.entries(values).map(([name, value]) => `  ${name.replaceAll("_", " ")}${purpose}: ${shown(value)}`);

const detailLines = (
  { authenticated_at, claims, facts, methods }: Details,
  schoolIds: string[] = [],
): Line[] => [
  authenticated_at && `  signed in at the school: ${when(authenticated_at)}`,
  methods.length > 0 && `  way of signing in: ${shown(methods)}`,
  ...valueLines(claims),
  ...valueLines(facts, ", to decide who may use an app"),
  schoolIds.length > 0 && `  the school's own ids, for signing out: ${shown(schoolIds)}`,
];

function section(heading: string, lines: Line[]): string {
  const said = lines.flatMap((line) => (line ? oneLine(line) : []));
  return said.length > 0 ? [heading, "-".repeat(heading.length), ...said].join("\n") : "";
}

const hashLines = ({ identifiers, name, lasting_identifier }: UserExport["keyed_hashes"]): Line[] => [
  "A fingerprint lets this service recognise a value without storing the value itself.",
  `Of user names and addresses, to find the person by: ${identifiers}.`,
  name && "Of the user name, to keep others out of their accounts. This stays after erasing.",
  lasting_identifier && "Of the school's lasting id for the account. This stays after erasing.",
];

const adminLines = ({ administrator: admin, console_access }: UserExport): Line[] => [
  admin &&
    `An administrator called ${admin.name}, with the role ${admin.role}, since ${when(admin.created_at)}.`,
  admin?.invited_by && `Invited by ${admin.invited_by}.`,
  admin?.signed_in_at && `Last signed in ${when(admin.signed_in_at)}.`,
  ...console_access.map(({ kind, name, created_at }) => `Made ${when(created_at)}: the ${kind} "${name}".`),
];

export function describeExport(stored: UserExport, identifier: string): string {
  const appName = (id: string | null) => stored.subs.find(({ client_id }) => client_id === id)?.name ?? id;
  const sections = [
    section("What the sign-in service stores about one person", [
      `About ${identifier.trim()}, at ${stored.school}. Made ${when(stored.exported_at)}.`,
      "The service lets apps know who is signing in with a school account. It never sees the password.",
      "The school and each app keep their own records, and earlier backups may hold older details.",
    ]),
    section(
      "The id that each app gets for the person, if they use it",
      stored.subs.map(({ name, sub }) => `${name}: ${sub}`),
    ),
    section(
      "Apps that they are signed in to, and the details kept for each",
      stored.apps.flatMap((app) => [
        `${app.name}, since ${when(app.signed_in_at)}`,
        `  known to the app as: ${app.sub}`,
        `  allowed: ${shown(app.scopes)}`,
        ...detailLines(app),
      ]),
    ),
    section("Browsers", [
      ...stored.sessions.flatMap((session) => [
        session.expires_at
          ? `A sign-in that lasts until ${when(session.expires_at)}`
          : "A sign-in that has ended",
        session.apps.length > 0 && `  used for: ${shown(session.apps)}`,
        ...detailLines(session, session.school_ids),
      ]),
      ...stored.sign_ins.flatMap((one) => [
        "A sign-in that is not finished",
        ...detailLines(one, one.school_ids),
      ]),
      ...stored.browsers.map(
        ({ signed_in, kept_until }) =>
          `A note that they ${signed_in ? "use" : "have left"} a browser, kept until ${when(kept_until)}.`,
      ),
      ...stored.sign_outs_to_send.map((app) => `${app} has yet to be told of a sign-out.`),
    ]),
    section("Refusals", [
      ...stored.blocks.map(
        ({ identifier, since, note }) =>
          `Blocked since ${when(since)}${identifier ? `, as ${identifier}` : ""}.${note ? ` Note: ${note}` : ""}`,
      ),
      ...stored.mismatches.map(
        (time) =>
          `${when(time)}: a sign-in was refused, since the user name came with another school account than before.`,
      ),
    ]),
    section("The service's console", adminLines(stored)),
    section("Fingerprints", hashLines(stored.keyed_hashes)),
    section(
      "Events",
      stored.events.map(({ time, client_id, detail }) =>
        [when(time), appName(client_id), detail].filter(Boolean).join("  "),
      ),
    ),
  ];
  return sections.filter(Boolean).join("\n\n");
}
