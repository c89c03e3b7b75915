import { Database } from "bun:sqlite";
import { afterAll, beforeAll, expect, test } from "bun:test";
import { ATTRIBUTE_NAMES } from "../../src/identity/attributes";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { enterConsole } from "../support/console";
import { startProxy } from "../support/proxy";
import { messageIn, NAME_ID, OID, School, signElement } from "../support/school";

let proxy, school;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create("ekskolan.example", { logout: "Redirect" }));
});
afterAll(() => proxy.stop());

const having = (attributes) => ({ attributes: { ...school.person(), ...attributes } });
const isLetIn = async (app, attributes) =>
  Boolean(answerIn(await app.visit(school, { response: having(attributes) }))?.code);

async function groupsIn(app, attributes) {
  const parameters = { scope: "openid groups" };
  const { access_token } = await app.signIn(school, { parameters, response: having(attributes) });
  return (await app.userInfo(access_token)).body.groups;
}

test("the test sign-in suggests a separator for joined groups, and doubt for a quick answer", async () => {
  const app = await proxy.addWebApp("--scope", "openid groups", "--group", "7*", "--allow", "group=Personal");
  const joined = { groups: "7A; Personal" };
  expect(await isLetIn(app, joined)).toBe(false);

  const admin = await enterConsole(proxy);
  const asked = await admin.submit(`/tests?id=${encodeURIComponent(school.entityId)}`);
  let report = await school.answerAtOnce(proxy, admin.agent, asked, having(joined));
  for (const setting of ["group_separator", "doubt_quick_answers"]) {
    const { action, fields } = report.forms.find((form) => form.fields.setting === setting);
    report = await admin.agent.get((await admin.agent.post(action, fields)).location);
  }
  expect(report.text).not.toMatch(/one value|too quickly/);
  expect(await proxy.json("idp", "show", school.entityId)).toMatchObject({
    group_separator: ";",
    doubt_quick_answers: true,
  });
  expect(await groupsIn(app, joined)).toEqual(["7A"]);
  await proxy.json("idp", "update", school.entityId, "--group-separator", "", "--no-doubt-quick-answers");
});

test("every known name is suggested when it comes behind a namespace", async () => {
  const admin = await enterConsole(proxy);
  const names = ATTRIBUTE_NAMES.filter((name) => name !== "preferred_username");
  const attributes = Object.fromEntries(names.map((name) => [`http://claims.example/${name}`, "a@b"]));
  const asked = await admin.submit(`/tests?id=${encodeURIComponent(school.entityId)}`);
  const { forms } = await school.answerAtOnce(proxy, admin.agent, asked, { attributes });
  expect(forms.flatMap(({ fields }) => fields.meaning ?? [])).toEqual(names);
});

test("of 200 rules and 5,000 groups, the last of each lets the person in", async () => {
  const app = await proxy.addWebApp(...Array.from({ length: 200 }, (_, n) => `--allow=group=ö${n}`));
  const groups = Array.from({ length: 5000 }, (_, n) => `Ö${5198 - n}`);
  expect([await isLetIn(app, { groups }), await isLetIn(app, { groups: groups.slice(0, -1) })]).toEqual([
    true,
    false,
  ]);
}, 60_000);

test("one warning covers all the rules that need the same, and none is given for another school's rule", async () => {
  const bare = await proxy.addSchool(await School.create("bokskolan.example"));
  await (await proxy.addWebApp("--idp", bare.entityId)).signIn(bare);
  const warningsFor = async (...rules) => {
    const app = await proxy.addWebApp("--idp", bare.entityId, ...rules.map((rule) => `--allow=${rule}`));
    return (await proxy.json("client", "show", app.id)).warnings.filter((text) =>
      text.includes("never sent"),
    );
  };
  expect(await warningsFor("group=a", "group=b", "group=c", "group=d", "role=student")).toEqual([
    expect.stringMatching(/bokskolan.* "group=a", "group=b", "group=c" and 1 more\. .*never sent a group/),
  ]);
  expect(await warningsFor(`group=a&school=${school.entityId}`)).toEqual([]);
  await proxy.json("idp", "remove", bare.entityId);
});

test("a combining diaeresis meets rules, filters and roles, and reaches the app and sub as it came", async () => {
  const sent = "Lärare".normalize("NFD");
  await proxy.json("idp", "update", school.entityId, "--role", "Lärare=teacher");
  const app = await proxy.addWebApp(
    ...["--scope", "openid groups", "--group", "lä*", "--allow", "group=Lärare&role=teacher"],
  );
  expect(await groupsIn(app, { groups: sent })).toEqual([sent]);
  const subOf = async (user) =>
    (await app.signIn(school, { response: having({ groups: sent, [OID.eppn]: `${user}@${school.domain}` }) }))
      .claims.sub;
  expect(await subOf("åsa".normalize("NFD"))).not.toBe(await subOf("åsa"));
});

test("groups is empty if the school sends an empty list, and absent if it sends none", async () => {
  const app = await proxy.addWebApp("--scope", "openid groups");
  expect([await groupsIn(app, { groups: [] }), await groupsIn(app, {})]).toEqual([[], undefined]);
});

test.each([
  ["F-3", "F-3", ["F", "f", "0", "3", "åk 2"], ["4", "V", "F-3"]],
  ["åk 7 – 9", "7-9", ["7", "09"], ["F", "6", "10"]],
  ["Årskurs F", "F", ["F"], ["0"]],
  ["V", "V", ["v"], ["5"]],
])("grade=%s is read as %s", async (typed, stored, admitted, refused) => {
  const app = await proxy.addWebApp("--allow", `grade=${typed}`);
  expect((await proxy.json("client", "show", app.id)).access_rules).toEqual([`grade=${stored}`]);
  for (const grade of [...admitted, ...refused]) {
    expect([grade, await isLetIn(app, { sisSchoolGrade: grade })]).toEqual([grade, admitted.includes(grade)]);
  }
});

test("an unknown grade is refused when typed, and a stored one loads with a warning", async () => {
  const app = await proxy.addWebApp();
  const { stderr } = await proxy.run("client", "update", app.id, "--allow", "grade=sjuan");
  expect(stderr).toContain('unknown grade "sjuan"');
  {
    using sqlite = new Database(proxy.database);
    sqlite.run("PRAGMA busy_timeout = 5000");
    sqlite.run("UPDATE clients SET access_rules = ? WHERE id = ?", ['["grade=sjuan"]', app.id]);
  }
  const { warnings } = await proxy.json("client", "update", app.id, "--name", "Renamed");
  expect(warnings.join()).toContain('unknown grade "sjuan"');
  expect(await isLetIn(app, { sisSchoolGrade: "sjuan" })).toBe(true);
});

test("a response in ISO-8859-1 is read if it says so", async () => {
  const app = await proxy.addWebApp();
  async function answered(declaration) {
    const agent = new Agent();
    const { id, relayState } = messageIn(await agent.get(app.authorizationUrl()));
    const SAMLResponse = Buffer.from(declaration + (await school.response(proxy, id)), "latin1").toBase64();
    const form = { SAMLResponse, RelayState: relayState };
    const posted = await agent.post(`${proxy.url}/Saml2/acs`, form, { crossSite: true });
    return posted.location ? agent.get(posted.location) : posted;
  }
  const { access_token } = await app.tokensFrom(
    await answered('<?xml version="1.0" encoding="ISO-8859-1"?>'),
  );
  expect((await app.userInfo(access_token)).body.name).toBe("Åsa Öberg");
  expect((await proxy.causeOf(await answered(""))).detail).toContain("nor declared as ISO-8859-1");
});

test("a NameID's SPProvidedID is sent back at logout", async () => {
  const [app, agent] = [await proxy.addWebApp(), new Agent()];
  const finish = (xml) =>
    signElement(xml.replace("<saml:NameID", '$& SPProvidedID="a&amp;b"'), "Assertion", school.key);
  const response = { nameId: { value: "n", format: NAME_ID.persistent }, finish };
  const { id_token } = await app.signIn(school, { agent, response });
  const { xml } = messageIn(await agent.get(app.logoutUrl({ id_token_hint: id_token })));
  expect(xml).toContain('SPProvidedID="a&#38;b"');
});
