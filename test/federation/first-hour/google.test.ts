// The tests follow the guide from top to bottom, each making the usual mistake first.
import { afterAll, beforeAll, expect, test } from "bun:test";
import { Agent } from "../../support/agent";
import { answerIn } from "../../support/app";
import { BINARY } from "../../support/binary";
import { startGoogleSchool } from "../../support/school-manners";
import { scratchFile } from "../../support/scratch";
import { startFirstHour } from "./hour";

let hour, proxy, school;

beforeAll(async () => {
  hour = await startFirstHour(startGoogleSchool);
  ({ proxy, school } = hour);
});
afterAll(() => hour.stop());

const warningsOf = async (app) => (await proxy.json("client", "show", app.id)).warnings.join();
const isLetIn = async (app, user) => Boolean(answerIn(await hour.visit(app, user))?.code);

test("a script can add the school without a name, and is told how to give one", async () => {
  const { code, stdout } = await proxy.run("idp", "add", scratchFile(school.metadata()));
  expect(code).toBe(0);
  expect(stdout).toMatch(/pupils see accounts\.google\.com.*\nRun: appproxy idp update .* --name TEXT/);
  expect((await hour.schoolPage()).text).toContain("What is the school called?");
});

test("at a terminal, the operator is asked for the name", async () => {
  let output = "";
  const child = Bun.spawn([BINARY, "idp", "add", scratchFile(school.metadata()), "--data", proxy.data], {
    terminal: {
      data(terminal, bytes) {
        output += Buffer.from(bytes);
        if (output.trimEnd().endsWith("Pupils see this name:")) terminal.write("Ekby skola\n");
      },
    },
  });
  expect(await child.exited).toBe(0);
  child.terminal.close();
  expect(await proxy.json("idp", "show", "ekby skola")).toMatchObject({ name: "Ekby skola", warnings: [] });
});

test("an app with no attribute mapping passes the test, which names Google's fields", async () => {
  const { mapping } = school.app;
  school.app.mapping = {};
  expect((await hour.testAs("anna")).text).toMatch(/would work.*No name arrived.*Attribute mapping/);
  school.app.mapping = mapping;
  expect((await hour.testAs("anna")).text).not.toContain("No name arrived");
});

test("the test sign-in does not tell the operator to make Google honour ForceAuthn", async () => {
  school.age(3_600_000);
  const { text } = await hour.testAs("bo", { inSession: true, force_authn: "on" });
  expect(text).toContain("Google Workspace has no setting for this");
  expect(text).not.toContain("Doubt quick answers");
});

test("a teachers-only app warns of each missing step, and then works", async () => {
  await proxy.metadata();
  const app = await proxy.addWebApp("--allow", "role=teacher");
  expect(await warningsOf(app)).toMatch(
    /never sent a role.*Group membership.*which group holds the teachers/,
  );
  await proxy.json("idp", "update", "Ekby skola", "--role", "Lärare=lärare");
  expect(await warningsOf(app)).toMatch(/never sent a group.*Group membership/);
  school.app.groups = ["Lärare"];
  expect([await isLetIn(app, "lena"), await isLetIn(app, "anna")]).toEqual([true, false]);
  expect(await warningsOf(app)).toBe("");
  // Google reads no metadata, so there is no point in sending it again.
  expect((await hour.admin.open("/health")).text).not.toContain("Send the metadata");
});

test("a two-factor app is said to be impossible here", async () => {
  await proxy.addWebApp("--require-acr", "https://refeds.org/profile/mfa");
  expect((await hour.testAs("lena")).text).toContain("Google does not say whether two factors were used");
});

test("the school's session outlasts ForceAuthn, and ends at the sign-out address", async () => {
  const [app, agent] = [await proxy.addWebApp(), new Agent()];
  const { access_token } = await app.tokensFrom(await hour.visit(app, "bo", { agent }));
  expect((await app.userInfo(access_token)).body.name).toBe("Bo Ek");
  const again = () => hour.visit(app, "anna", { agent, parameters: { prompt: "login" } });
  expect((await again()).typedPassword).toBe(false);

  await agent.get((await proxy.json("idp", "show", school.entityId)).sign_out_url);
  expect((await again()).typedPassword).toBe(true);
});
