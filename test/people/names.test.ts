import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { addAdministrator, adminApi, enterConsole, throughSchool } from "../support/console";
import { rowsOf, storedBytes } from "../support/database";
import { at } from "../support/directory";
import { keyNamed } from "../support/keys";
import { startProxy, startProxyWithClock } from "../support/proxy";
import { startWebhook } from "../support/receivers";
import { expectFailure } from "../support/refusal";
import { NAME_ID, OID, School } from "../support/school";
import { until } from "../support/scratch";

const OBJECT_ID = "http://schemas.microsoft.com/identity/claims/objectidentifier";
const SID = "http://schemas.microsoft.com/ws/2008/06/identity/claims/primarysid";

let proxy, app, api, desk;

beforeAll(async () => {
  proxy = await startProxy();
  [app, api, desk] = await Promise.all([proxy.addWebApp(), adminApi(proxy), enterConsole(proxy)]);
});
afterAll(() => proxy.stop());

/** A school of its own for each test. `lasting` is the attribute in which it sends an account's id, if any. */
async function newSchool(name, { lasting, ...options } = {}) {
  const school = await School.create(`${name}.example`, { key: await keyNamed("shared"), ...options });
  expect((await api("POST", "/idps", { metadata: school.metadata() })).status).toBeLessThan(300);
  const says = (user, account, more) => ({
    attributes: { ...school.person(user), ...(account && { [lasting]: account }) },
    ...more,
  });
  const as = (...who) => ({ ...at(school), response: says(...who) });
  return Object.assign(school, {
    says,
    nameOf: (user) => `${user}@${school.domain}`,
    visit: (...who) => app.visit(school, as(...who)),
    signIn: (...who) => app.signIn(school, as(...who)),
    sub: async (...who) => (await school.signIn(...who)).claims.sub,
    update: (changes) => api("PATCH", `/idp?entity_id=${encodeURIComponent(school.entityId)}`, changes),
    /** The code that the operator is given for a refused sign-in. */
    async refusal(...who) {
      const page = await school.visit(...who);
      expect([page.status, answerIn(page)?.code]).toEqual([403, undefined]);
      return (await proxy.causeOf(page)).code;
    },
    async opensConsole(user, account) {
      const agent = new Agent();
      const entrance = await agent.get(`${proxy.url}/admin`);
      await throughSchool(proxy, school, agent, entrance, user, says(user, account));
      return (await agent.get(`${proxy.url}/admin/settings`)).title === "Settings";
    },
  });
}

const user = (what, identifier, more) => api("POST", `/users/${what}`, { identifier, ...more });
const works = async ({ access_token }) => (await app.userInfo(access_token)).status === 200;
const finding = async () => (await api("GET", "/doctor")).body.find(({ check }) => check === "people");

describe.each([
  ["an object ID", "entra", OBJECT_ID],
  ["a SID", "adfs", SID],
])("at a school that sends %s", (_, product, lasting) => {
  test("a renamed pupil keeps her sub and her block, and the next holder of her name gets neither", async () => {
    const school = await newSchool(`${product}-rename`, { lasting });
    const sub = await school.sub("anna", "A");
    expect(await school.sub("anna.lind", "A")).toBe(sub);
    await user("block", school.nameOf("anna.lind"));
    expect(await school.refusal("anna.ek", "A")).toBe("person_blocked");
    for (const [name, account] of [
      ["anna", "B"],
      ["anna.lind", "C"],
    ]) {
      expect(await school.sub(name, account)).not.toBe(sub);
    }
    await user("unblock", school.nameOf("anna.ek"));
    expect(await school.sub("anna.ek", "A")).toBe(sub);
  });

  test("another account with an administrator's name is refused, and is someone new once the name is retired", async () => {
    const school = await newSchool(`${product}-retire`, { lasting });
    await addAdministrator(proxy, school, "lena", "admin");
    const earlier = await school.signIn("lena", "A");
    expect(await school.refusal("lena", "B")).toBe("identity_mismatch");
    expect(await school.opensConsole("lena", "B")).toBe(false);
    expect(await works(earlier)).toBe(true);

    expect((await proxy.json("user", "retire", school.nameOf("lena"))).message).toContain(
      "administrator lena",
    );
    expect(await works(earlier)).toBe(false);
    expect(await school.sub("lena", "B")).not.toBe(earlier.claims.sub);
    expect(await school.opensConsole("lena", "B")).toBe(false);
    expect(await school.opensConsole("lena.lind", "A")).toBe(true);
  });
});

test("an account that is handed on after its name was retired is a new person, unless it is blocked", async () => {
  const school = await newSchool("office", { lasting: OBJECT_ID });
  await addAdministrator(proxy, school, "rektor", "admin");
  const earlier = await school.sub("rektor", "A");
  await user("retire", school.nameOf("rektor"));
  const next = await school.sub("rektor", "A");
  expect([next === earlier, await school.opensConsole("rektor", "A")]).toEqual([false, false]);
  expect(await school.sub("head", "A")).toBe(next);

  for (const what of ["block", "retire"]) await user(what, school.nameOf("head"));
  expect(await school.refusal("head", "A")).toBe("person_blocked");
});

describe("a name that comes with another account", () => {
  test("gets a kind page, a finding and an alert, none of which names her", async () => {
    await using hook = startWebhook();
    await proxy.json("config", "set", "alert_webhook", hook.url);
    const school = await newSchool("alert", { lasting: OBJECT_ID });
    const sub = await school.sub("vilhelmina", "old-account");
    const page = await school.visit("vilhelmina", "new-account");
    expect(page.text).toMatch(/Your account needs a check.*Tell your teacher/);
    expect((await finding()).fix).toMatch(/same-person.*retire.*--relearn-identifiers/);
    const alert = await until(
      "the alert",
      () => hook.texts.find((text) => text.includes("same-person")),
      80_000,
    );
    await proxy.json("config", "set", "alert_webhook", "");
    for (const text of [alert, proxy.server.output]) expect(text).not.toContain("vilhelmina");
    for (const value of ["old-account", "new-account"])
      expect(storedBytes(proxy).includes(value)).toBe(false);

    await proxy.json("user", "same-person", "Vilhelmina@alert.example");
    expect((await finding()).level).toBe("ok");
    expect(await school.sub("vilhelmina", "new-account")).toBe(sub);
    expect(await school.refusal("vilhelmina", "old-account")).toBe("identity_mismatch");
  });

  test("is not made the same person unless it was refused, nor if it is someone else", async () => {
    const school = await newSchool("swap", { lasting: OBJECT_ID });
    const subs = [await school.sub("anna", "A"), await school.sub("bo", "B")];
    expect((await user("same-person", school.nameOf("anna"))).status).toBe(404);
    expect(await school.refusal("anna", "B")).toBe("identity_mismatch");
    expect((await user("same-person", school.nameOf("anna"))).status).toBe(409);
    await user("retire", school.nameOf("anna"));
    expect([await school.sub("anna", "B"), await school.sub("bo", "A")]).toEqual(subs.toReversed());
  });

  test("is stopped too by a block that is made while it is refused, since either may be meant", async () => {
    const school = await newSchool("meant", { lasting: OBJECT_ID });
    await school.signIn("anna", "A");
    await school.visit("anna", "B");
    expect((await user("block", school.nameOf("anna"))).body.message).toContain("is blocked too");
    expect((await user("retire", school.nameOf("anna"))).body.message).toContain("A block is waiting");
    expect(await school.refusal("anna", "B")).toBe("person_blocked");
    const [newcomer] = (await user("find", school.nameOf("anna"))).body;
    await user("unblock", school.nameOf("anna"), { person: newcomer.person });
    await school.signIn("anna", "B");
    expect(await school.refusal("anna.lind", "A")).toBe("person_blocked");
  });

  test("is still refused after its holder was erased", async () => {
    const school = await newSchool("erased", { lasting: OBJECT_ID });
    const sub = await school.sub("anna", "A");
    expect((await user("erase", school.nameOf("anna"))).body.message).toContain("Keyed hashes");
    expect(await school.refusal("anna", "B")).toBe("identity_mismatch");
    expect(await school.sub("anna", "A")).toBe(sub);
  });

  test("is believed once after the school's identifiers are to be learned again", async () => {
    const school = await newSchool("directory", { lasting: OBJECT_ID });
    const sub = await school.sub("anna", "A");
    await proxy.json("idp", "update", school.entityId, "--relearn-identifiers");
    expect(await school.sub("anna", "B")).toBe(sub);
    expect(await school.refusal("anna", "A")).toBe("identity_mismatch");
    await desk.submit("/people/relearn", { idp: school.entityId });
    expect(await school.sub("anna", "A")).toBe(sub);
  });

  test("is settled with the buttons on the person's card", async () => {
    const school = await newSchool("buttons", { lasting: OBJECT_ID });
    const press = async (path) => {
      const { forms } = await desk.submit("/people", { identifier: school.nameOf("anna") });
      await desk.submit(path, forms.find(({ action }) => action.endsWith(path)).fields);
    };
    const sub = await school.sub("anna", "A");
    await school.visit("anna", "B");
    expect((await desk.open("/people")).text).toContain(
      "An account at School buttons.example cannot sign in",
    );
    await press("/people/same-person");
    expect(await school.sub("anna", "B")).toBe(sub);
    await school.visit("anna", "C");
    await press("/people/retire");
    expect(await school.sub("anna", "C")).not.toBe(sub);
  });

  test("never follows from a NameID, or from the lasting identifier being left out", async () => {
    const school = await newSchool("nameid", { lasting: OBJECT_ID });
    const nameId = (value) => ({ nameId: { value, format: NAME_ID.persistent } });
    const sub = await school.sub("anna", "A", nameId("one"));
    expect(await school.sub("anna", undefined, nameId("two"))).toBe(sub);
    expect(await school.sub("bo", undefined, nameId("one"))).not.toBe(sub);
    const other = await newSchool("nameid-other", { lasting: OBJECT_ID });
    expect(await other.sub("anna", "A")).not.toBe(sub);
  });
});

describe("at a school that sends nothing lasting", () => {
  test("nobody gets a record just by signing in", async () => {
    const school = await newSchool("plain");
    const before = rowsOf(proxy, "people");
    await school.signIn("anna");
    expect(rowsOf(proxy, "people")).toEqual(before);
  });

  test("rename keeps her sub, tokens, role and block, and frees the old name", async () => {
    const school = await newSchool("google");
    await addAdministrator(proxy, school, "lena", "admin");
    const tokens = await school.signIn("lena");
    await proxy.json("user", "rename", "Lena@google.example", "Lena.Lind@google.example");
    expect(await works(tokens)).toBe(true);
    expect((await user("find", school.nameOf("lena"))).body).toEqual([]);
    expect((await user("find", school.nameOf("lena.lind"))).body).toMatchObject([{ administrator: "lena" }]);
    expect(await school.sub("lena.lind")).toBe(tokens.claims.sub);
    expect([await school.opensConsole("lena.lind"), await school.opensConsole("lena")]).toEqual([
      true,
      false,
    ]);

    await user("block", school.nameOf("lena.lind"));
    await desk.submit("/people/rename", {
      identifier: school.nameOf("lena.lind"),
      new_identifier: school.nameOf("lena.ek"),
    });
    expect(await school.refusal("lena.ek")).toBe("person_blocked");
    expect(new Set([await school.sub("lena"), await school.sub("lena.lind"), tokens.claims.sub]).size).toBe(
      3,
    );
  });

  test("a name that is in use must be retired before someone is renamed to it", async () => {
    const school = await newSchool("early");
    const [sub, tooEarly] = [await school.sub("anna"), await school.signIn("anna.lind")];
    const rename = ["user", "rename", school.nameOf("anna"), school.nameOf("anna.lind")];
    expectFailure(await proxy.run(...rename), "retire the new name");
    await user("retire", school.nameOf("anna.lind"));
    await proxy.json(...rename);
    expect([await school.sub("anna.lind"), await works(tooEarly)]).toEqual([sub, false]);
  });

  test("a name of which nothing is stored is retired or renamed only with its school", async () => {
    const school = await newSchool("away");
    const subs = [await school.sub("anna"), await school.sub("bo")];
    for (const name of ["anna", "bo"]) await user("erase", school.nameOf(name));
    expectFailure(await proxy.run("user", "retire", school.nameOf("anna")), /spelling.*--idp/s);
    const idp = school.entityId;
    expect((await user("retire", school.nameOf("anna"), { idp })).body.message).toContain("spelling");
    await user("rename", school.nameOf("bo"), { idp, new_identifier: school.nameOf("bosse") });
    expect(await school.sub("anna")).not.toBe(subs[0]);
    expect(await school.sub("bosse")).toBe(subs[1]);
  });

  test("a block made in advance stays with the one it stopped, and a new one finds the name's new holder", async () => {
    const school = await newSchool("advance");
    const name = school.nameOf("anna");
    await user("block", name);
    expect(await school.refusal("anna")).toBe("person_blocked");
    await user("retire", name);
    const tokens = await school.signIn("anna");
    expect((await user("find", name)).body).toMatchObject([
      { earlier_holder: false, blocked: false },
      { earlier_holder: true, blocked: true },
    ]);
    expect((await user("export", name)).status).toBe(409);
    await user("block", name);
    expect(await works(tokens)).toBe(false);
  });

  test("what would look like success is refused, and changes nothing", async () => {
    const school = await newSchool("typos");
    const sub = await school.sub("anna");
    const name = school.nameOf("anna");
    for (const [what, identifier, more, message] of [
      ["rename", name, { new_identifier: "ANNA@typos.example" }, "same as the old"],
      ["rename", name, { new_identifier: "anna.lind" }, "with its domain"],
      ["rename", name, { new_identifier: "" }, "with its domain"],
      ["retire", "anna", {}, "Did you mean"],
      ["retire", "anna@mail.typos.example", { idp: school.entityId }, "eduPersonPrincipalName"],
      ["retire", "a@typos.example b@typos.example", { idp: school.entityId }, "one school user name"],
      ["retire", name, { idp: "urn:nowhere" }, "no school"],
      ["retire", name, { person: "00000000" }, "not this person's"],
      ["block", name, { note: "two\nlines" }, "one line"],
    ]) {
      expect((await user(what, identifier, more)).body.message).toContain(message);
    }
    expect(await school.sub("anna")).toBe(sub);
  });
});

describe("blocks", () => {
  test("are listed with their notes, and lifted by their id", async () => {
    const school = await newSchool("list");
    await school.signIn("anna");
    await proxy.json("user", "block", school.nameOf("anna"), "--note", "Lost <b>phone</b>");
    await user("block", school.nameOf("bo"), { note: "Starts in May" });
    await school.visit("bo");
    const mine = async () =>
      (await proxy.json("user", "blocks")).filter(({ identifier }) => identifier?.endsWith("@list.example"));
    const listed = await mine();
    expect(listed).toMatchObject([
      { identifier: "anna@list.example", note: "Lost <b>phone</b>", idp: school.entityId },
      { identifier: "bo@list.example", note: "Starts in May", school: "every school" },
    ]);
    expect((await desk.open("/people")).html).toContain("Lost &lt;b>phone");
    await proxy.json("user", "unblock", listed[0].id);
    await desk.submit("/people/unblock", { identifier: listed[1].id });
    expect(await mine()).toEqual([]);
    await school.signIn("anna");
    await school.signIn("bo");
  });

  test("hold at a school that is given by its name, and are refused for a school that is not there", async () => {
    const school = await newSchool("named");
    await proxy.json("user", "block", school.nameOf("anna"), "--idp", "school named.example");
    expect(await school.refusal("anna")).toBe("person_blocked");
    await school.signIn("bo");
    expect((await user("block", school.nameOf("bo"), { idp: "School named.example" })).body.people).toBe(1);
    expect((await user("block", school.nameOf("cia"), { idp: "School nowhere" })).status).toBe(404);
  });

  test("on a user name do not find the one who had it before, where sub comes from something else", async () => {
    const school = await newSchool("lasting", { lasting: "subject-id" });
    await school.signIn("anna", "1@lasting.example");
    await school.signIn("anna.lind", "1@lasting.example");
    await user("block", school.nameOf("anna"));
    await school.signIn("anna.lind", "1@lasting.example");
    expect(await school.refusal("anna", "2@lasting.example")).toBe("person_blocked");
  });

  test("made at a new IdP shut out an administrator when it replaces the old one", async () => {
    const old = await newSchool("intruder");
    await addAdministrator(proxy, old, "intruder", "admin");
    const home = "https://new.intruder.example";
    const next = await newSchool("intruder", { entityId: home, ssoUrl: `${home}/sso` });
    await user("block", old.nameOf("intruder"), { idp: home });
    await next.update({ replaces: old.entityId });
    expect((await api("GET", "/admins")).body.find(({ name }) => name === "intruder").status).toBe("blocked");
  });

  test("end a person's older tokens when they first match", async () => {
    const school = await newSchool("later");
    const tokens = await school.signIn("anna");
    await user("block", "anna@home.example");
    expect(await works(tokens)).toBe(true);
    const attributes = { ...school.person("anna"), [OID.mail]: "anna@home.example" };
    expect(await school.refusal("anna", undefined, { attributes })).toBe("person_blocked");
    expect(await works(tokens)).toBe(false);
  });

  test("made between adding a new IdP and letting it replace the old one are kept", async () => {
    const old = await newSchool("move", { lasting: SID });
    const home = "https://new.move.example";
    const next = await newSchool("move", { lasting: OBJECT_ID, entityId: home, ssoUrl: `${home}/sso` });
    const [anna, sub] = [await old.signIn("anna", "sid-a"), await old.sub("dan", "sid-d")];
    await next.signIn("bo", "B");
    await old.signIn("cia", "sid-c");
    await user("block", old.nameOf("anna"), { idp: home });
    for (const name of ["bo", "cia"]) await user("block", old.nameOf(name));
    await next.update({ replaces: old.entityId, confirm_sub_change: true });
    expect(await works(anna)).toBe(false);
    for (const name of ["anna", "bo", "cia"]) expect(await next.refusal(name, name)).toBe("person_blocked");
    expect(await next.sub("dan", "D")).toBe(sub);
    expect(await next.refusal("dan", "E")).toBe("identity_mismatch");
  });
});

describe("after the subject source is changed", () => {
  const address = (name) => ({ nameId: { value: `${name}@post.example`, format: NAME_ID.email } });
  const toAddress = { subject_source: "email-nameid", confirm_sub_change: true };

  test("people keep their sub, block and role while the old source is sent, and the warning names those at risk", async () => {
    const school = await newSchool("source");
    await addAdministrator(proxy, school, "rektor", "admin");
    const sub = await school.sub("anna");
    await school.signIn("bo");
    await user("block", school.nameOf("bo"));
    const { status, body } = await school.update({ subject_source: "email-nameid" });
    expect([status, body.message]).toEqual([
      409,
      expect.stringMatching(/again: rektor\..*again: bo@source\.example/),
    ]);
    await school.update(toAddress);

    expect(await school.sub("anna", undefined, address("anna"))).toBe(sub);
    expect(await school.refusal("bo", undefined, address("bo"))).toBe("person_blocked");
    const agent = new Agent();
    await throughSchool(
      proxy,
      school,
      agent,
      await agent.get(`${proxy.url}/admin`),
      "rektor",
      address("rektor"),
    );
    expect((await agent.get(`${proxy.url}/admin/settings`)).title).toBe("Settings");
    expect(await school.sub("anna", undefined, address("new-anna"))).not.toBe(sub);
    expect(await school.sub("anna", undefined, { attributes: {}, ...address("anna") })).toBe(sub);
  });

  test("but not someone new with an old name, if its holder was sent with another value of the new source", async () => {
    const school = await newSchool("remedy", { lasting: "subject-id" });
    await school.update({ subject_source: "eduPersonPrincipalName" });
    const sub = await school.sub("anna", "111@remedy.example");
    await school.update({ subject_source: "subject-id", confirm_sub_change: true });
    expect(await school.sub("anna", "222@remedy.example")).not.toBe(sub);
    expect(await school.sub("anna", "111@remedy.example")).toBe(sub);
  });

  test("nor someone whose new name is another's old one", async () => {
    const school = await newSchool("post");
    const sub = await school.sub("anna");
    await school.update(toAddress);
    expect(await school.sub("anna3", undefined, address("anna"))).not.toBe(sub);
    expect(await school.sub("anna", undefined, address("anna.berg"))).toBe(sub);
  });

  test("so do those whom the new source was sent for before, but not a pupil's parent", async () => {
    const school = await newSchool("dropped");
    const attributes = { ...school.person("anna"), [OID.mail]: "parent@post.example" };
    const sub = await school.sub("anna", undefined, { attributes, ...address("anna") });
    await school.update(toAddress);
    expect(await school.sub("", undefined, { attributes: {}, ...address("parent") })).not.toBe(sub);
    expect(await school.sub("", undefined, { attributes: {}, ...address("anna") })).toBe(sub);
  });

  test("a year later, only a block or an unchanged value still leads to the earlier person", async () => {
    const later = await startProxyWithClock();
    await using _ = { [Symbol.asyncDispose]: () => later.stop() };
    const [school, web] = [await later.addSchool(await School.create()), await later.addWebApp()];
    const as = (name, value) => ({
      response: {
        attributes: school.person(name),
        ...(value && { nameId: { value, format: NAME_ID.email } }),
      },
    });
    const sub = async (...who) => (await web.signIn(school, as(...who))).claims.sub;
    const [anna, lena] = [await sub("anna"), await sub("lena"), await sub("bo")];
    await later.json("user", "block", "bo@ekskolan.example");
    await later.json(
      "idp",
      "update",
      school.entityId,
      "--subject-source",
      "email-nameid",
      "--confirm-sub-change",
    );
    later.advance(366 * 24 * 3_600_000);
    expect(await sub("anna", "anna@post.example")).not.toBe(anna);
    expect(await sub("lena", "lena@ekskolan.example")).toBe(lena);
    expect((await web.visit(school, as("bo", "bo@post.example"))).status).toBe(403);
  });

  test("so do those whose name has only moved to another attribute", async () => {
    const school = await newSchool("mapped");
    const sub = await school.sub("anna");
    await school.update({ attribute_names: { upn: "eduPersonPrincipalName" }, confirm_sub_change: true });
    expect(await school.sub("", undefined, { attributes: { upn: school.nameOf("anna") } })).toBe(sub);
  });
});
