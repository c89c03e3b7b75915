import { afterAll, beforeAll, expect, test } from "bun:test";
import fc from "fast-check";
import { decodeJwt } from "jose";
import { Agent } from "../support/agent";
import { App } from "../support/app";
import { adminApi } from "../support/console";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

/** Each claim that is withheld here, with text that only its attribute holds. */
const TELLTALES = {
  given_name: "Förnamnet",
  family_name: "Efternamnet",
  name: "(visningsnamn)",
  email: "brevladan",
  eduperson_principal_name: "kontonamnet",
  phone_number: "070-1740605",
  groups: "Hemliga klubben",
  school_unit_codes: "55511155",
  personal_identity_number: "201202290000",
  library_card: "KORT-4711",
};

const ATTRIBUTES = {
  givenName: "Förnamnet",
  sn: "Efternamnet",
  displayName: "Förnamnet Efternamnet (visningsnamn)",
  emailAddress: "brevladan@ekskolan.example",
  eduPersonPrincipalName: "kontonamnet@ekskolan.example",
  eduPersonAffiliation: "student",
  telephoneNumber: "070-1740605",
  memberOf: ["Hemliga klubben"],
  sisSchoolUnitCode: "55511155",
  personnummer: "201202290000",
  "urn:example:card": "KORT-4711",
};

/** The operator's own claims, from those attributes under each kind of name. */
const OWN = {
  tilltalsnamn: "urn:oid:2.5.4.42",
  surname: "SN",
  shown_as: "displayName",
  mailbox: "emailAddress",
  account: "urn:mace:dir:attribute-def:eduPersonPrincipalName",
  phone: "telephoneNumber",
  teams: "groups",
  unit: "norEduOrgUnitUniqueIdentifier",
  pnr: "personnummer",
  library_card: "urn:example:card",
  card_again: "URN:example:card",
};

const scopes = "openid profile email eppn phone roles groups school personal own".split(" ");
const RUNS = Number(process.env.APPPROXY_TEST_RUNS ?? 30);

let proxy, school, api, backEnd;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  api = await adminApi(proxy);
  for (const [name, from] of Object.entries(OWN)) await api("POST", "/claims", { name, from, scope: "own" });
  await proxy.json("idp", "update", school.entityId, "--attribute", "personnummer=norEduPersonNIN");
  backEnd = await proxy.addApp("--type", "service");
});
afterAll(() => proxy.stop());

async function newApp(settings) {
  const web = { name: "App", type: "web", redirect_uris: ["https://app.example/cb"], scopes };
  const { body } = await api("POST", "/clients", { ...web, ...settings });
  return Object.assign(new App(proxy, body), { warnings: body.warnings });
}

const signIn = (app, parameters, agent) =>
  app.signIn(school, {
    agent,
    parameters: { scope: scopes.join(" "), ...parameters },
    response: { attributes: ATTRIBUTES },
  });

async function allThatIsTold(app, { access_token, id_token, refresh_token }) {
  return JSON.stringify([
    decodeJwt(id_token),
    access_token.includes(".") && decodeJwt(access_token),
    (await app.userInfo(access_token)).body,
    (await backEnd.introspect(access_token)).body,
    (await backEnd.introspect(refresh_token)).body,
  ]);
}

test("nothing made from a withheld attribute is in any token or answer, and the rest still is", async () => {
  const greedy = await newApp();
  const everyName = Object.fromEntries(
    [...Object.keys({ ...TELLTALES, ...OWN })].map((name) => [name, null]),
  );
  const situation = fc.record({
    withheld_claims: fc.subarray(Object.keys(TELLTALES), { maxLength: 4 }),
    stand_ins: fc.boolean(),
    isJwt: fc.boolean(),
    asksByName: fc.boolean(),
    isWithheldLater: fc.boolean(),
  });
  const holds = async ({ withheld_claims, stand_ins, isJwt, asksByName, isWithheldLater }) => {
    const format = isJwt && { access_token_format: "jwt", audience: "https://api.example" };
    const app = await newApp({ stand_ins, ...format, ...(!isWithheldLater && { withheld_claims }) });
    // The session then holds everything, for another app's sake.
    const agent = new Agent();
    await signIn(greedy, {}, agent);
    const claims = asksByName ? JSON.stringify({ id_token: everyName, userinfo: everyName }) : undefined;
    let tokens = await signIn(app, { claims }, agent);
    if (isWithheldLater) {
      await api("PATCH", `/clients/${app.id}`, { withheld_claims });
      tokens = (await app.refresh(tokens.refresh_token)).body;
    }
    const told = await allThatIsTold(app, tokens);
    const isNameCut = ["given_name", "family_name"].some((part) => withheld_claims.includes(part));
    const untold = Object.keys(TELLTALES).filter((claim) => !told.includes(TELLTALES[claim]));
    expect(new Set(untold)).toEqual(new Set([...withheld_claims, ...(isNameCut ? ["name"] : [])]));
    await api("DELETE", `/clients/${app.id}`);
  };
  await fc.assert(fc.asyncProperty(situation, holds), { seed: 1, numRuns: RUNS, endOnFailure: true });
});

test.each([
  [["family_name"], "Förnamnet"],
  [["given_name"], "Efternamnet"],
  [["given_name", "family_name"], undefined],
  [["family_name", "name"], undefined],
])("with %j withheld, the name is %p, also when asked for by itself", async (withheld_claims, name) => {
  const app = await newApp({ withheld_claims });
  expect((await signIn(app)).claims.name).toBe(name);
  const { access_token } = await signIn(app, { scope: "openid", claims: '{"userinfo":{"name":null}}' });
  expect((await app.userInfo(access_token)).body.name).toBe(name);
});

test("the operator is warned of what may still reveal a withheld claim", async () => {
  const warningsFor = async (scopes, ...withheld_claims) =>
    (await newApp({ scopes, withheld_claims })).warnings;
  expect(await warningsFor(["profile", "email"], "family_name")).toEqual([
    expect.stringMatching(/^family_name is withheld, but the app gets email, .* address or user name/),
  ]);
  expect(await warningsFor(["profile"], "family_name")).toEqual([]);
  expect(await warningsFor(["personal"], "birthdate")).toEqual([
    expect.stringContaining("personal_identity_number"),
  ]);
  expect(await warningsFor(["profile", "own"], "surname")).toEqual([
    expect.stringContaining("gets family_name"),
  ]);
});

test("groups is empty if none passes the filter, and absent if the school sent none", async () => {
  const app = await newApp({ group_patterns: ["Klass-*"] });
  expect((await signIn(app)).claims.groups).toEqual([]);
  const tooMany = {
    ...school.person(),
    "http://schemas.microsoft.com/claims/groups.link": "https://link.example",
  };
  const { claims } = await app.signIn(school, {
    parameters: { scope: "openid groups" },
    response: { attributes: tooMany },
  });
  expect(claims).not.toContainKey("groups");
});
