// The tests follow the guide from top to bottom, each making the usual mistake first.
import { afterAll, beforeAll, expect, test } from "bun:test";
import { Agent } from "../../support/agent";
import { answerIn } from "../../support/app";
import { keyNamed } from "../../support/keys";
import { logoutRequest, logoutResponse, sendLogout } from "../../support/school-logout";
import { objectIdOf, startEntraSchool } from "../../support/school-manners";
import { scratchFile } from "../../support/scratch";
import { startFirstHour } from "./hour";

const MFA = "https://refeds.org/profile/mfa";
const USER_NAME = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/name";

let hour, proxy, school;

beforeAll(async () => {
  hour = await startFirstHour(startEntraSchool);
  ({ proxy, school } = hour);
});
afterAll(() => hour.stop());

const warningsOf = async (app) => (await proxy.json("client", "show", app.id)).warnings.join();
const isLetIn = async (app, user) => Boolean(answerIn(await hour.visit(app, user))?.code);
const claimsOf = async (app, user, scope) => {
  const { access_token } = await app.tokensFrom(await hour.visit(app, user, { parameters: { scope } }));
  return (await app.userInfo(access_token)).body;
};

test("the tenant's own metadata fails the test, which names the right address", async () => {
  const keys = [await keyNamed("tenant")];
  await proxy.json(
    "idp",
    "add",
    scratchFile(school.metadata.call({ ...school, keys })),
    "--name",
    "Ekskolan",
  );
  expect((await hour.testAs("lena")).text).toMatch(/would fail.*App Federation Metadata Url/);

  await proxy.addSchool(school);
  expect((await hour.testAs("lena")).text).toContain(
    "would work. People here are identified by objectidentifier",
  );
});

test("the school's page has what to paste, and the errors that only Microsoft shows", async () => {
  const { text } = await hour.schoolPage();
  expect(text).toContain(`Identifier (Entity ID) ${proxy.url}/Saml2/metadata`);
  expect(text).toContain(`Logout Url ${proxy.url}/Saml2/slo`);
  expect(text).toMatch(/AADSTS50105 .*Users and groups/);
});

test("a rule on a group works once the groups come by name, and each step there is named", async () => {
  const app = await proxy.addWebApp("--allow", "group=Lärare");
  expect(await warningsOf(app)).toMatch(/Ekskolan .* never sent a group.*Add a group claim/);
  expect(await isLetIn(app, "lena")).toBe(false);

  school.app.groupClaim = "Group ID";
  const { text } = await hour.testAs("lena");
  expect(text).toMatch(/object IDs.*Cloud-only group display names.*P1 licence.*nested groups/);
  expect(await warningsOf(app)).toMatch(/only as object IDs.*Cloud-only group display names/);
  expect((await hour.schoolPage()).text).toContain("only as object IDs");
  const finding = (await hour.admin.open("/health")).text;
  expect(finding).toMatch(/only as object IDs.*Test the school/);

  const byId = await proxy.addWebApp("--allow", `group=${objectIdOf("Lärare")}`);
  expect([await warningsOf(byId), await isLetIn(byId, "lena")]).toEqual(["", true]);

  Object.assign(school.app, { groupClaim: "Cloud-only group display names", assigned: ["Lärare", "Elever"] });
  expect([await isLetIn(app, "lena"), await isLetIn(app, "anna")]).toEqual([true, false]);
  expect(await warningsOf(app)).toBe("");
});

test("a teachers-only app warns until a group gives the role, which the test sign-in offers", async () => {
  const app = await proxy.addWebApp("--allow", "role=lärare");
  expect(await warningsOf(app)).toMatch(/"role=teacher".*never sent a role.*which group holds the teachers/);
  const report = await hour.testAs("lena");
  expect(report.text).toContain("Count them as teachers");
  await hour.press(report, "Lärare");
  expect([await isLetIn(app, "lena"), await isLetIn(app, "ivar")]).toEqual([true, false]);
  expect(await warningsOf(app)).toBe("");
});

test("a two-factor app works once a policy demands it, and Entra ID is never asked for a context", async () => {
  const [app, plain] = [await proxy.addWebApp("--require-acr", MFA), await proxy.addWebApp()];
  expect((await hour.testAs("lena")).text).toMatch(/Kept out.*Conditional Access/);
  expect((await proxy.causeOf(await hour.visit(app, "lena"))).detail).toContain("Conditional Access");

  school.app.twoFactor = true;
  expect((await app.tokensFrom(await hour.visit(app, "lena"))).claims.acr).toBe(MFA);
  expect((await plain.tokensFrom(await hour.visit(plain, "lena"))).claims.acr).toEndWith(":Password");
  expect((await hour.testAs("lena")).text).not.toContain("Conditional Access");
  expect(school.requests.join()).not.toContain("RequestedAuthnContext");

  await proxy.json("idp", "update", "Ekskolan", "--product", "other");
  expect(answerIn(await app.visit(school, { response: school.says("lena") }))?.code).toBeUndefined();
  await proxy.json("idp", "update", "Ekskolan", "--product", "entra");
});

test("the user name is offered as preferred_username, and sub stays", async () => {
  const app = await proxy.addWebApp("--scope", "openid profile eppn");
  const before = await claimsOf(app, "anna", "openid profile");
  expect(before.preferred_username).toBeUndefined();
  const report = await hour.testAs("anna");
  expect(report.text).toContain("Read it as preferred_username");
  await hour.press(report, USER_NAME);
  expect(await claimsOf(app, "anna", "openid profile")).toEqual({
    ...before,
    preferred_username: "anna@ekskolan.example",
  });
  expect(
    (await claimsOf(await proxy.addWebApp(), "anna", "openid profile")).preferred_username,
  ).toBeUndefined();
});

test("a known name behind a namespace is suggested", async () => {
  const name = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/sisSchoolGrade";
  school.app.claims = { [name]: "2" };
  const app = await proxy.addWebApp("--allow", "grade=F-3");
  const report = await hour.testAs("anna");
  expect(await warningsOf(app)).toContain("never sent sisSchoolGrade");
  await hour.press(report, name);
  expect([await warningsOf(app), await isLetIn(app, "anna")]).toEqual(["", true]);
});

test("groups is empty when none passes the filter, and absent when there are too many to send", async () => {
  const app = await proxy.addWebApp("--scope", "openid groups", "--group", "9*");
  expect((await claimsOf(app, "anna", "openid groups")).groups).toEqual([]);
  school.app.assigned = null;
  school.accounts.bo.groups = Array.from({ length: 151 }, (_, index) => `9${index}`);
  expect(await claimsOf(app, "bo", "openid groups")).not.toHaveProperty("groups");
  expect((await hour.testAs("bo")).text).toContain("Groups assigned to the application");
});

async function signedOut() {
  const [app, agent] = [await proxy.addWebApp(), new Agent()];
  const { id_token } = await app.tokensFrom(await hour.visit(app, "anna", { agent }));
  return { app, agent, asked: await agent.get(app.logoutUrl({ id_token_hint: id_token })) };
}

test("single logout ends the school's session", async () => {
  const { app, agent, asked } = await signedOut();
  const done = await agent.get((await agent.get(asked.location)).location);
  expect(done.title).toBe("You are signed out");
  expect(JSON.stringify(await proxy.json("events", "--kind", "failure"))).not.toContain("logout_");
  expect((await hour.visit(app, "lena", { agent })).typedPassword).toBe(true);
});

test("without a Logout Url the person stays at Microsoft, which the school's page explains", async () => {
  school.app.logoutUrl = null;
  const { agent, asked } = await signedOut();
  expect((await agent.get(asked.location)).title).toBe("Signed out at the school");
  expect((await hour.schoolPage()).text).toMatch(/Signing out stops at Microsoft Logout Url is empty/);
});

test.each([
  ["has no signature", async () => ({ key: null })],
  ["has another's signature", async () => ({ key: await keyNamed("tenant") })],
  ["answers another request", async () => ({ inResponseTo: "_other" })],
  ["is from another tenant", async () => ({ issuer: "https://login.microsoftonline.com/other/" })],
  ["was sent to another service", async () => ({ destination: "https://other.example/slo" })],
])("a LogoutResponse that %s is still a failure", async (_, changes) => {
  const { agent, asked } = await signedOut();
  const usual = { issuer: `https://login.microsoftonline.com/${school.tenant}/`, destination: null };
  const answer = logoutResponse(proxy, school, asked, { ...usual, ...(await changes()) });
  expect((await sendLogout(proxy, agent, "Redirect", answer)).title).toMatch(/^Almost/);
});

test("a LogoutRequest must still say that it is meant for us", async () => {
  const app = await proxy.addWebApp();
  const { access_token } = await app.tokensFrom(await hour.visit(app, "ivar"));
  const request = logoutRequest(proxy, school, { nameId: school.says("ivar").nameId, destination: null });
  const page = await sendLogout(proxy, new Agent(), "Redirect", request);
  expect((await proxy.causeOf(page)).detail).toContain("Destination");
  expect((await app.userInfo(access_token)).status).toBe(200);
});
