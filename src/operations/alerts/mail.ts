import { messageOf } from "../../errors";
import type { Fix } from "../../fix";
import type { SettingKey, Settings } from "../../instance/settings";
import { SECOND } from "../../time";
import { isLoopbackHost } from "../../urls";
import type { Message, Outcome } from "./message";

const DEADLINE = 15 * SECOND;

/** What mail still needs, once it has somewhere to go. */
export function gapInMail({ alert_email, smtp_url, smtp_host, smtp_user, smtp_password }: Settings) {
  const gap = (setting: SettingKey, message: string) => ({
    message,
    fix: { action: "change_settings", ask: [setting] } satisfies Fix,
  });
  if (!alert_email || smtp_url) return;
  if (!smtp_host)
    return gap("smtp_host", "Alerts have an e-mail address to go to, but no mail server to go through.");
  if (smtp_user && !smtp_password)
    return gap("smtp_password", "The mail server has a user name, but no password.");
  if (smtp_password && !smtp_user)
    return gap("smtp_user", "The mail server has a password, but no user name.");
}

/** Read here and not by nodemailer, which would take options, such as a program to run, from the address. */
function serverOf({ smtp_url, smtp_host, smtp_user, smtp_password }: Settings) {
  const url = new URL(smtp_host ? `smtp://${smtp_host}` : smtp_url);
  const secure = smtp_host ? url.port === "465" : url.protocol === "smtps:";
  const [user, pass] = smtp_host
    ? [smtp_user, smtp_password]
    : [decodeURIComponent(url.username), decodeURIComponent(url.password)];
  const isLocal = isLoopbackHost(url.hostname.toLowerCase());
  return {
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port: Number(url.port) || (secure ? 465 : user ? 587 : 25),
    secure,
    auth: user ? { user, pass } : undefined,
    // A password leaves this machine only over TLS, to a server whose certificate is trusted.
    requireTLS: user !== "" && !isLocal,
    ignoreTLS: isLocal,
    // Without a password any encryption beats none, as between mail servers.
    tls: { rejectUnauthorized: secure || user !== "" },
  };
}

const ADVICE: [RegExp, string][] = [
  [
    /\b5\.7\.(30|139|57)\b/,
    "Microsoft 365 did not accept a password for sending mail, and many tenants no longer can. For recipients in " +
      "your own domain, use direct send: your domain's MX host, which ends in .mail.protection.outlook.com, with no " +
      "user or password. Otherwise use a relay, or a Teams webhook.",
  ],
  [
    /\b5\.7\.9\b|BadCredentials/,
    "Google does not take the account's usual password. Make an app password at myaccount.google.com/apppasswords, " +
      "or use Workspace's relay, smtp-relay.gmail.com.",
  ],
  [
    /certificate|altnames/i,
    "For a private certificate authority, start AppProxy with NODE_EXTRA_CA_CERTS set to its file.",
  ],
  [/wrong.version|Greeting never/i, "Try port 587 or 465. In smtp_url, only 465 goes with smtps://."],
  [/^ETLS/, "The password is sent only over TLS. Use a port that offers it, such as 587 or 465."],
  [/^E(NO)?AUTH/, "Check the user name and password."],
  [/^EENVELOPE/, "Check the recipients, and that the mail server lets this sender send to them."],
  [/^E(SOCKET|CONNECTION|TIMEDOUT|DNS)/, "Check the mail server's name and port."],
];

type Login = { user: string; pass: string };

/** A mail server may repeat what it was sent. */
function withoutPassword(text: string, auth: Login | undefined): string {
  if (!auth) return text;
  const encoded = [`\0${auth.user}\0${auth.pass}`, auth.pass].map((sent) =>
    Buffer.from(sent).toString("base64"),
  );
  return [...encoded, auth.pass].reduce((clean, secret) => clean.replaceAll(secret, "…"), text);
}

function saidBy(error: unknown, auth: Login | undefined): string {
  const said = withoutPassword(messageOf(error), auth).replace(/\s+/g, " ");
  return said.slice(0, 300).replace(/[. ]+$/, "");
}

/** One recipient is enough, or the others would get it again and again. */
export async function sendMail(settings: Settings, { subject, body }: Message): Promise<Outcome> {
  const server = serverOf(settings);
  const recipients = settings.alert_email.split(",");
  // Most hosted mail servers let a user send only as that user.
  const sender =
    settings.alert_sender || (server.auth?.user.includes("@") ? server.auth.user : recipients[0]);
  const { createTransport } = await import("nodemailer");
  const transport = createTransport({
    ...server,
    name: new URL(settings.url).hostname,
    connectionTimeout: DEADLINE,
    greetingTimeout: DEADLINE,
    socketTimeout: DEADLINE,
    dnsTimeout: DEADLINE,
  });
  try {
    const { rejected, rejectedErrors = [] } = await transport.sendMail({
      from: { name: settings.name, address: sender ?? "" },
      to: recipients.map((address) => ({ name: "", address })),
      subject,
      text: body,
      // RFC 3834: no out-of-office replies.
      headers: { "Auto-Submitted": "auto-generated" },
    });
    if (rejected.length === 0) return { delivered: true, cause: null };
    const refusal = saidBy(rejectedErrors[0]?.response ?? "No reason was given", server.auth);
    return { delivered: true, cause: `It refused ${rejected.join(", ")}: ${refusal}.` };
  } catch (error) {
    const said = saidBy(error, server.auth);
    const advice = ADVICE.find(([sign]) => sign.test(`${(error as { code?: string }).code} ${said}`))?.[1];
    return { delivered: false, cause: `${said}. ${advice ?? ""}`.trim() };
  } finally {
    transport.close();
  }
}
