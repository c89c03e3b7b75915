import { Database } from "bun:sqlite";
import { cpSync, statSync } from "node:fs";
import { PATHS } from "../../../src/paths";
import { Agent } from "../../support/agent";
import { BINARY } from "../../support/binary";
import { manySchools, signedFeed } from "../../support/feed";
import { keyNamed } from "../../support/keys";
import { scratchDir, scratchFile, until } from "../../support/scratch";
import { setUpWithGrants } from "../grants";
import { check, inTurns } from "../load";
import { peakMemory } from "../processes";
import { atMost, bounded, compared, figure, note, under } from "../report";
import { userInfoWhile } from "./large-responses";
import { idleMemory, startAndIdle, stoppedPolisFor } from "./start";

const SCHOOLS = 10_000;

/** With three certificates, a description and contacts, a member is about 7 KB, as in real feeds. */
function asFederationMember(metadata) {
  const languages = (element, text) =>
    ["sv", "en"].map((language) => `<${element} xml:lang="${language}">${text}</${element}>`).join("\n");
  const contact = (type) =>
    `<md:ContactPerson contactType="${type}">\n<md:GivenName>Kim</md:GivenName>\n<md:SurName>Lind</md:SurName>\n<md:EmailAddress>mailto:${type}@kommun.example</md:EmailAddress>\n<md:TelephoneNumber>+46 8 000 00 00</md:TelephoneNumber>\n</md:ContactPerson>`;
  const description = languages("mdui:Description", "Sign-in for the school's pupils and staff. ".repeat(17));
  const organization = [
    languages("md:OrganizationName", "Exempel kommun"),
    languages("md:OrganizationDisplayName", "Exempel kommun, utbildning"),
    languages("md:OrganizationURL", "https://www.kommun.example/skola"),
  ];
  const about = `<md:Organization>${organization.join("\n")}</md:Organization>\n${["administrative", "technical", "support"].map(contact).join("\n")}`;
  return metadata
    .replace("</mdui:UIInfo>", `${description}$&`)
    .replace("</md:EntityDescriptor>", `${about}$&`);
}

async function makeFeed(school, key) {
  const keys = [school.key, await keyNamed("next"), { ...(await keyNamed("encryption")), use: "encryption" }];
  const members = manySchools(
    Object.assign(Object.create(school), school, { keys, logout: "Redirect" }),
    SCHOOLS,
  );
  return scratchFile(signedFeed(members.map(asFederationMember), key));
}

/** Runs a command to its end, and gives its time and the peak memory of it and its workers. */
async function timed(command) {
  const start = performance.now();
  const child = Bun.spawn(command, { stdout: "ignore", stderr: "pipe" });
  let peak = 0;
  const timer = setInterval(() => {
    peak = Math.max(peak, peakMemory(child.pid));
  }, 100);
  const code = await child.exited;
  clearInterval(timer);
  const seconds = (performance.now() - start) / 1000;
  check(code === 0, `${command.join(" ")}: ${await child.stderr.text()}`);
  return { seconds, peak };
}

function query(data, statement) {
  using sqlite = new Database(`${data}/appproxy.db`);
  sqlite.run("PRAGMA busy_timeout = 5000");
  return sqlite.query(statement).values()[0]?.[0];
}

/** Makes the scheduled refresh due, and waits until the server has done it. */
async function refreshInServer({ data }) {
  const refreshedAt = () => query(data, "SELECT refreshed_at FROM sources WHERE kind = 'federation'");
  const before = refreshedAt();
  query(
    data,
    "UPDATE sources SET next_refresh_at = 0, etag = NULL, last_modified = NULL WHERE kind = 'federation'",
  );
  await until("the scheduled refresh", () => refreshedAt() > before, 120_000);
}

export async function feed(school) {
  const key = await keyNamed("federation");
  const file = await makeFeed(school, key);
  Bun.gc(true);
  const setup = await setUpWithGrants(school, 1000);
  const add = (data) => [BINARY, "federation", "add", file, "--cert", key.certificateFile, "--data", data];

  const [ours, theirs] = await inTurns(3, [
    async () => {
      const data = scratchDir();
      cpSync(setup.proxy.data, data, { recursive: true });
      const result = await timed(add(data));
      check(query(data, "SELECT count(*) FROM idp_entries") === SCHOOLS + 1, "the number of schools");
      return result;
    },
    () =>
      timed([
        "xmlsec1",
        "--verify",
        "--pubkey-cert-pem",
        key.certificateFile,
        "--enabled-key-data",
        "rsa",
        "--id-attr:ID",
        "EntitiesDescriptor",
        file,
      ]),
  ]);
  note(
    `The feed has ${figure(SCHOOLS)} IdPs in ${figure(statSync(file).size / 1e6, "MB")}. xmlsec1 peaked at ${figure(theirs.peak, "MB")}.`,
  );

  let server = await setup.serve();
  const latency = await userInfoWhile("the feed loads", { server, setup, school }, async () => {
    await timed(add(setup.proxy.data));
    await refreshInServer(setup.proxy);
  });
  await server.stop();

  // A server that has itself refreshed the feed and searched it.
  server = await setup.serve();
  await refreshInServer(setup.proxy);
  const browser = new Agent();
  const [, signin] = (await browser.get(setup.app.authorizationUrl())).html.match(
    /name="signin" value="([^"]+)"/,
  );
  const found = await browser.get(`${setup.proxy.url}${PATHS.school}?signin=${signin}&q=9999`);
  check(found.text.includes("School 9999"), "the search for a school");
  const idle = await idleMemory(server);
  const polis = await startAndIdle(await stoppedPolisFor(school))();

  return [
    compared("Verify and load the feed", "s", ours.seconds, "xmlsec1 --verify", theirs.seconds, atMost(3)),
    bounded("Peak memory while it loads", "MB", ours.peak, under(600)),
    latency,
    compared("Idle memory with the feed loaded", "MB", idle, "Polis, one school", polis.idle, atMost(1 / 2)),
  ];
}
