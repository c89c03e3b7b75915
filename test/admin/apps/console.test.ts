import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { APP_SETTINGS } from "../../../src/operations/apps/settings";
import { Agent } from "../../support/agent";
import { App } from "../../support/app";
import { adminApi, enterConsole } from "../../support/console";
import { manySchools, startFederation } from "../../support/feed";
import { describeWith } from "../../support/needs";
import { startProxy } from "../../support/proxy";
import { School } from "../../support/school";

let proxy, desk, api, ek, bok;

const schoolCalled = (name, host) =>
  School.create("ekskolan.example", { entityId: `https://${host}.example`, names: { en: name } });

beforeAll(async () => {
  proxy = await startProxy();
  ek = await proxy.addSchool(await schoolCalled("Ekskolan", "ek"));
  bok = await proxy.addSchool(await schoolCalled("Bokskolan", "bok"));
  [desk, api] = [await enterConsole(proxy), await adminApi(proxy)];
});
afterAll(() => proxy.stop());

async function newApp(settings) {
  const id = (await api("POST", "/clients", { name: "Mattespelet", ...settings })).body.client_id;
  return {
    id,
    page: (tab = "access") => desk.open(`/app?id=${id}&tab=${tab}`),
    submit: (path, fields) => desk.submit(`/app${path}?id=${id}&tab=access`, fields),
    saved: async () => (await api("GET", `/clients/${id}`)).body,
  };
}

describe("the rule form", () => {
  test.each([
    [{ role: ["student", "teacher"], grade: "7 – 9" }, ["role=student&grade=7-9", "role=teacher"]],
    [{ grade: "F, 1-3," }, ["grade=F", "grade=1-3"]],
    [
      { group: "R&role=staff", school: "https://ek.example" },
      ["group=R\\&role=staff&school=https://ek.example"],
    ],
    [
      { role: "staff", unit: " 0123 ", school_name: "bokskolan" },
      ["role=staff&unit=0123&school=https://bok.example"],
    ],
  ])("makes %j into %j", async (fields, rules) => {
    const app = await newApp();
    await app.submit("/rules", fields);
    expect((await app.saved()).access_rules).toEqual(rules);
  });

  test.each([
    [{ grade: " " }, "Tick a role"],
    [{ role: "teacher", grade: "7" }, "Only pupils have a grade"],
    [{ grade: "9-7" }, "rising range"],
    [{ group: "Kören\\", unit: "1" }, "ends in a backslash"],
    [{ role: "teacher", school_name: "Bok" }, "Bokskolan (https://bok.example)"],
  ])("refuses %j", async (fields, cause) => {
    const app = await newApp({ access_rules: ["role=staff"] });
    expect(await app.submit("/rules", fields)).toMatchObject({
      status: 400,
      text: expect.stringContaining(cause),
    });
    expect((await app.saved()).access_rules).toEqual(["role=staff"]);
  });

  test("reads back as a sentence with the school's name, and warns of a rule without one", async () => {
    const app = await newApp();
    const named = await app.submit("/rules", { role: "teacher", school: ek.entityId });
    expect(named.text).toContain("Only teachers at Ekskolan may use this app.");
    expect(named.text).not.toContain("no school");
    const { text } = await app.submit("/rules", { group: "Klass-*" });
    expect(text.match(/names no school/g)).toHaveLength(1);
    expect(text).toContain("means only that very character");
  });

  test("does not let everyone in from a page that still showed another rule", async () => {
    const app = await newApp({ access_rules: ["role=staff", "role=teacher"] });
    await app.submit("/rules/remove", { rule: "role=staff" });
    expect((await app.submit("/rules/remove", { rule: "role=teacher" })).status).toBe(409);
    const { fields } = (await app.page()).forms.find((form) => form.fields.rule);
    expect((await app.submit("/rules/remove", fields)).text).toContain("Everyone may use this app.");
  });
});

test("saving the settings leaves the rules, schools and pause alone", async () => {
  const kept = { access_rules: ["role=teacher"], idps: [ek.entityId], paused: true };
  const app = await newApp(kept);
  const fields = {
    scopes: ["personal", "groups"],
    withheld_claims: ["gender", "birthdate"],
    group_patterns: "A*\r\nCN=b,OU=c",
  };
  await app.submit("", {
    name: "New",
    redirect_uris: "https://a.example/cb, https://b.example/cb",
    ...fields,
  });
  expect(await app.saved()).toMatchObject({
    ...kept,
    redirect_uris: ["https://a.example/cb", "https://b.example/cb"],
    withheld_claims: ["gender", "birthdate"],
    group_patterns: ["A*", "CN=b,OU=c"],
  });
});

test("saving one tab leaves the other tabs' settings alone, and leads back to it", async () => {
  const app = await newApp({
    scopes: ["email"],
    stand_ins: true,
    always_authenticate: true,
    origins: ["https://a.example"],
  });
  const before = await app.saved();
  const { action, fields } = (await app.page("privacy")).forms.find((form) => form.fields.part);
  const { location } = await desk.agent.post(action, { ...fields, scopes: "roles" });
  expect(await app.saved()).toEqual({ ...before, scopes: ["openid", "roles"], stand_ins: false });
  expect(location).toEndWith("&tab=privacy");

  const refused = await desk.agent.post(action, { ...fields, scopes: "nonsense" });
  expect([refused.status, refused.text]).toEqual([400, expect.stringContaining("What the app may know")]);
});

test("every setting is on one of the tabs", async () => {
  const shown = new Set();
  for (const type of ["web", "service"]) {
    const app = await newApp({ type, ...(type === "web" && { redirect_uris: ["https://a.example/cb"] }) });
    for (const tab of ["access", "privacy", "settings", "advanced"]) {
      for (const [, name] of (await app.page(tab)).html.matchAll(/ name="(\w+)"/g)) shown.add(name);
    }
  }
  expect(Object.keys(APP_SETTINGS).filter((name) => !shown.has(name))).toEqual(["access_rules", "paused"]);
});

test("an app is paused and resumed", async () => {
  const app = await newApp();
  expect((await app.submit("/pause")).text).toContain("This app is paused.");
  expect((await app.saved()).paused).toBe(true);
  await app.submit("/resume");
  expect((await app.saved()).paused).toBe(false);
});

test("an app's page has its launch links, use and health", async () => {
  const app = await newApp({ launch_uri: "https://a.example/start", idps: [ek.entityId, bok.entityId] });
  await new App(proxy, await app.saved()).signIn(ek, { parameters: { idp_hint: ek.entityId } });
  const { text } = await app.page("overview");
  expect(text).toContain(
    `For Bokskolan ${proxy.url}/launch/${app.id}?idp=${encodeURIComponent(bok.entityId)}`,
  );
  expect(text).toContain("1 sign-in and 0 failures");
  expect(text).toContain("Health Working");
});

test("an app written for the hosted AppProxy needs only its name and id", async () => {
  expect((await desk.open("/apps/new")).link("hosted AppProxy")).toEndWith("type=hosted");
  const register = (client_id) => desk.submit("/apps/new", { type: "hosted", name: "Glosor", client_id });
  for (const id of ["", "my app"])
    expect((await register(id)).text).toContain("cannot be such an app's client id");

  await register("se.skolfederation.glosor42://localhost");
  const app = new App(proxy, await proxy.json("client", "show", "glosor42"));
  expect(app.redirectUri).toBe("se.skolfederation.glosor42://localhost");
  app.verifier = "";
  const parameters = {
    scope: "openid",
    idp_hint: ek.entityId,
    code_challenge: undefined,
    code_challenge_method: undefined,
  };
  expect((await app.signIn(ek, { parameters })).claims.aud).toBe("glosor42");
});

describeWith(["xmlsec1"], "among a federation's many schools", () => {
  test("one is chosen by its name, unless another has the same", async () => {
    const app = await newApp({ idps: [ek.entityId] });
    expect((await app.page()).html).not.toContain('name="school_name"');
    const federation = await startFederation([
      ...manySchools(ek, 40),
      await schoolCalled("Bokskolan", "twin"),
    ]);
    await federation.join(proxy).finally(federation.stop);
    expect((await app.page()).html).toContain('name="school_name"');
    expect((await app.page()).text).not.toContain("School 2");

    expect((await app.submit("/schools", { school_name: "Bokskolan" })).text).toContain(
      "Several schools are named",
    );
    const { text } = await app.submit("/schools", { idps: ek.entityId, school_name: "skola 2" });
    expect(text).toContain("They must sign in at Ekskolan or School 2.");
    expect((await app.saved()).idps).toEqual([ek.entityId, "https://idp.s2.example/saml"]);
  });
});

test("an event's fix leads to the tab that has the setting", async () => {
  const app = new App(proxy, await (await newApp()).saved());
  await proxy.causeOf(await new Agent().get(app.authorizationUrl({ redirect_uri: "com.example.other:/cb" })));
  const link = (await desk.open(`/events?client_id=${app.id}`)).link("Open the app");
  expect((await desk.agent.get(link)).html).toContain('name="redirect_uris"');
});
