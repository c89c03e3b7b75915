import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { HOUR } from "../../src/time";
import { Agent } from "../support/agent";
import { addAdministrator, adminApi, apiWith, consoleOf, throughSchool } from "../support/console";
import { rowsOf, storedBytes } from "../support/database";
import { startProxy } from "../support/proxy";
import { messageIn, OID, School } from "../support/school";

describe("administrators", () => {
  let proxy, school, api, app;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    app = await proxy.addWebApp("--idp", school.entityId);
    api = await adminApi(proxy);
  });
  afterAll(() => proxy.stop());

  const invite = async (name, role = "admin") => (await api("POST", "/admins", { name, role })).body;
  const listed = async (name) => (await api("GET", "/admins")).body.find((admin) => admin.name === name);
  const isIn = async (agent) => (await agent.get(`${proxy.url}/admin`)).status === 200;

  /** From the console's entrance, or an invitation's `url`. Gives the last page, and whether it let them in. */
  async function arrive(
    user,
    { url = `${proxy.url}/admin`, agent = new Agent(), at = school, response } = {},
  ) {
    const page = await throughSchool(proxy, at, agent, await agent.get(url), user, response);
    return { ...page, agent, isIn: await isIn(agent) };
  }

  test("an invitation survives being fetched, works once, and keeps nothing that the school sent", async () => {
    const { url } = await invite("Rektor");
    await fetch(url);
    expect(await listed("Rektor")).toMatchObject({ status: "invited", idp: null });
    const { isIn, agent } = await arrive("vilhelmina", { url });
    expect(isIn).toBe(true);
    expect(await listed("Rektor")).toMatchObject({ status: "active", role: "admin", idp: school.entityId });
    expect((await new Agent().get(url)).title).toBe("This invitation no longer works");
    expect((await arrive("vilhelmina")).isIn).toBe(true);

    expect(school.isAskedBy(await agent.get(app.authorizationUrl()))).toBe(true);
    expect(rowsOf(proxy, "sessions")).toEqual([]);
    for (const value of ["vilhelmina", "Öberg"]) expect(storedBytes(proxy).includes(value)).toBe(false);
  });

  test("of two who are at the school with one invitation, only the first gets in", async () => {
    const { url } = await invite("Shared");
    const late = new Agent();
    const { form } = await late.get(url);
    const asked = await late.post(form.action, form.fields);
    expect((await arrive("first", { url })).isIn).toBe(true);
    const page = await school.answer(proxy, late, asked, { attributes: school.person("second") });
    expect([page.status, await isIn(late)]).toEqual([403, false]);
    expect((await proxy.causeOf(page)).code).toBe("console_invitation_ended");
  });

  test("the account is bound by identifier, never by e-mail address", async () => {
    await addAdministrator(proxy, school, "karin", "admin");
    const karins = school.person("karin");
    const withHerAddress = { ...school.person("elev"), [OID.mail]: karins[OID.mail] };
    const refused = await arrive("elev", { response: { attributes: withHerAddress } });
    expect(refused).toMatchObject({ status: 403, isIn: false });
    expect((await proxy.causeOf(refused)).code).toBe("console_not_admin");
    const married = { ...karins, [OID.mail]: "nytt.namn@mail.ekskolan.example" };
    expect((await arrive("karin", { response: { attributes: married } })).isIn).toBe(true);
  });

  test("the sign-in is forced, also where the same person is signed in to an app", async () => {
    await addAdministrator(proxy, school, "larare", "admin");
    const agent = new Agent();
    await app.signIn(school, { agent, response: { attributes: school.person("larare") } });
    const entrance = await agent.get(`${proxy.url}/admin`);
    expect(entrance.status).toBe(401);
    expect(messageIn(await agent.post(entrance.form.action, {})).xml).toContain('ForceAuthn="true"');

    const remembered = await arrive("larare", { agent, response: { authnInstant: Date.now() - HOUR } });
    expect(remembered.isIn).toBe(false);
    expect((await proxy.causeOf(remembered)).detail).toContain("ForceAuthn");
    expect((await arrive("larare", { agent, response: { status: ["Responder", "AuthnFailed"] } })).isIn).toBe(
      false,
    );
  });

  test("at an IP address, where there are no passkeys, an invitation needs the password and stays open", async () => {
    const { url } = await invite("Remembered");
    const page = await arrive("remembered", { url, response: { authnInstant: Date.now() - HOUR } });
    expect(page).toMatchObject({
      status: 403,
      isIn: false,
      text: expect.stringContaining("Sign out at the school"),
    });
    expect((await listed("Remembered")).status).toBe("invited");
  });

  test("a quick answer about the one who left needs a Yes, and is refused at a school whose quick answers are doubted", async () => {
    const { agent, submit } = await addAdministrator(proxy, school, "snabb", "admin");
    await submit("/sign-out");
    const { title, form, isIn: isInUnasked } = await arrive("snabb", { agent });
    expect([title, isInUnasked]).toEqual(["Is this you?", false]);
    await agent.post(form.action, form.fields);
    expect(await isIn(agent)).toBe(true);
    await (await consoleOf(proxy, agent)).submit("/sign-out");
    expect((await agent.post(form.action, form.fields)).status).toBe(403);

    await proxy.json("idp", "update", school.entityId, "--doubt-quick-answers");
    const doubted = await arrive("snabb", { agent });
    await proxy.json("idp", "update", school.entityId, "--no-doubt-quick-answers");
    expect(doubted).toMatchObject({ status: 403, isIn: false });
  });

  test("the way back from the school works once, in the browser that started, and never for an app's sign-in", async () => {
    await addAdministrator(proxy, school, "bo", "admin");
    const agent = new Agent();
    const wayBackFrom = async (asked) => {
      const form = await school.formFor(proxy, asked, { attributes: school.person("bo") });
      return (await new Agent().post(`${proxy.url}/Saml2/acs`, form)).location;
    };
    const { search } = new URL(await wayBackFrom(await agent.get(app.authorizationUrl())));
    await agent.get(`${proxy.url}/admin/signed-in${search}`);
    expect(await isIn(agent)).toBe(false);

    const wayBack = await wayBackFrom(await agent.post(`${proxy.url}/admin/sign-in`, {}));
    const stranger = new Agent();
    await stranger.get(wayBack);
    await agent.get(wayBack);
    expect([await isIn(stranger), await isIn(agent)]).toEqual([false, true]);
    await (await consoleOf(proxy, agent)).submit("/sign-out");
    await agent.get(wayBack);
    expect(await isIn(agent)).toBe(false);
  });

  test("an administrator cannot change role with a second invitation, and does not spend it", async () => {
    await addAdministrator(proxy, school, "hjalp", "helpdesk");
    const { url } = await invite("Colleague");
    expect(await arrive("hjalp", { url })).toMatchObject({ status: 403, isIn: false });
    expect([(await listed("hjalp")).role, (await listed("Colleague")).status]).toEqual([
      "helpdesk",
      "invited",
    ]);
    await proxy.json("admin", "remove", "colleague");
    expect((await fetch(url)).status).toBe(401);
  });

  test("the helpdesk is shown only what it may use", async () => {
    const { open, submit } = await addAdministrator(proxy, school, "support", "helpdesk");
    await app.signIn(school);
    for (const path of ["", "/events", "/health"]) {
      const hrefs = (await open(path)).links
        .map(({ href }) => href)
        .filter((href) => href.startsWith(`${proxy.url}/admin`));
      for (const href of new Set(hrefs)) {
        expect([href, (await open(href.replace(`${proxy.url}/admin`, ""))).status]).toEqual([href, 200]);
      }
    }
    const { text } = await submit("/people", { identifier: "asa@ekskolan.example" });
    expect(text).toContain("Sign out this person");
    expect(text).not.toMatch(/Block this|Erase this/);
  });

  test("the audit trail names them, and what they made ends when they are removed", async () => {
    const { id, submit } = await addAdministrator(proxy, school, "maja", "admin");
    await submit("/settings", { contact: "it@ekskolan.example" });
    expect((await api("GET", "/events")).body[0]).toMatchObject({
      code: "setting_changed",
      actor: `maja (admin ${id})`,
    });

    const token = (await submit("/tokens", { name: "hers", role: "admin" })).text.match(
      /Token ([\w-]{43})/,
    )[1];
    const offspring = (await apiWith(proxy, token)("POST", "/tokens", { name: "made by hers" })).body.token;
    const url = (await submit("/admins", { name: "Friend", role: "admin" })).text.match(
      /http\S+key=[\w-]+/,
    )[0];
    const { message } = await proxy.json("admin", "remove", "Maja");
    expect(message).toMatch(/hers, made by hers.*Friend/);
    expect((await apiWith(proxy, offspring)("GET", "/events")).status).toBe(401);
    expect((await fetch(url)).status).toBe(401);
    expect(await arrive("maja")).toMatchObject({ status: 403, isIn: false });
  });

  test("signing the person out or blocking them reaches the console, and erasing asks for removal first", async () => {
    const identifier = "nils@ekskolan.example";
    const first = await addAdministrator(proxy, school, "nils", "admin");
    await api("POST", "/users/sign-out", { identifier });
    expect(await isIn(first.agent)).toBe(false);

    const second = await arrive("nils");
    await api("POST", "/users/block", { identifier });
    expect([second.isIn, await isIn(second.agent), (await arrive("nils")).isIn]).toEqual([
      true,
      false,
      false,
    ]);
    expect((await listed("nils")).status).toBe("blocked");
    await api("POST", "/users/unblock", { identifier });
    expect((await arrive("nils")).isIn).toBe(true);
    expect((await api("POST", "/users/erase", { identifier })).status).toBe(409);
  });

  test.each([
    [{ name: " ", role: "admin" }, "Give a name"],
    [{ name: "Two\nlines", role: "admin" }, "one line"],
    [{ name: "Karin", role: "owner" }, "role"],
  ])("an invitation for %j is refused", async (invited, cause) => {
    expect(await api("POST", "/admins", invited)).toMatchObject({
      status: 400,
      body: { message: expect.stringContaining(cause) },
    });
  });

  test("one at another school picks it, follows it to a new IdP, and is out when it is removed", async () => {
    const old = await proxy.addSchool(await School.create("other.example"));
    expect((await arrive("it", { url: (await invite("Abroad")).url, at: old })).isIn).toBe(true);
    expect((await arrive("it", { at: school })).isIn).toBe(false);

    const moved = await School.create("other.example", {
      entityId: "https://new.other.example/saml",
      ssoUrl: "https://new.other.example/sso",
      names: { en: "Moved" },
    });
    await proxy.addSchool(moved);
    await proxy.json("idp", "update", moved.entityId, "--replaces", old.entityId);
    const { agent } = await arrive("it", { at: moved });
    expect(await isIn(agent)).toBe(true);

    await proxy.json("idp", "remove", moved.entityId);
    expect([await isIn(agent), (await listed("Abroad")).status]).toEqual([false, "no_school"]);
  });
});
