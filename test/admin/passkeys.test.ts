import { afterAll, beforeAll, expect, test } from "bun:test";
import { HOUR } from "../../src/time";
import { Agent } from "../support/agent";
import { accessibilityFaults } from "../support/axe";
import { launchChromium, newTab } from "../support/chromium";
import { storedBytes } from "../support/database";
import { describeWith } from "../support/needs";
import { addAuthenticator, startProxyWithHostName } from "../support/passkeys";
import { startGoogleSchool } from "../support/school-manners";

/** A quicker answer about the one who left is doubted. */
const TYPING_TIME = 2000;

describeWith(["chromium"], "passkeys, at a school that ignores ForceAuthn", () => {
  let proxy, school, browser, lena, ivar;

  beforeAll(async () => {
    [proxy, browser] = await Promise.all([startProxyWithHostName(), launchChromium()]);
    school = await proxy.addSchool(await startGoogleSchool(proxy), "--name", "Ekskolan");
    [lena, ivar] = await Promise.all([newDevice(), newDevice()]);
  });
  afterAll(() => Promise.all([proxy.stop(), school.stop(), browser.close()]));

  async function newDevice() {
    const tab = await newTab(browser);
    return Object.assign(tab, { authenticator: await addAuthenticator(tab) });
  }

  const press = (tab, name) => tab.getByRole("button", { name, exact: true }).click();
  const heading = (tab, name) => tab.getByRole("heading", { name, level: 1 }).waitFor();
  const invite = async (name, role = "admin") =>
    (await proxy.json("admin", "invite", "--name", name, "--role", role)).url;
  const listed = async (name) => (await proxy.json("admin", "list")).find((admin) => admin.name === name);
  const isIn = async (tab) => (await tab.context().request.get(`${proxy.url}/admin`)).status() === 200;

  async function accept(tab, url) {
    school.age(HOUR);
    await tab.goto(url);
    await press(tab, "Accept and sign in");
  }

  /** Signs out of the console, and in again while the school remembers the account. */
  async function comeBack(tab) {
    school.age(HOUR);
    if ((await tab.goto(`${proxy.url}/admin`)).ok()) await press(tab, "Sign out");
    await press(tab, "Sign in with your school account");
  }

  async function expectRefusal(tab, cause) {
    await heading(tab, "You were not let in");
    const { code, detail } = await proxy.causeOf({ reference: await tab.innerText("#reference") });
    expect([`${code} ${detail}`, await isIn(tab)]).toEqual([expect.stringMatching(cause), false]);
  }

  /** Changes what the page asks the device for, as someone at the screen could. */
  const askFor = (tab, changes) =>
    tab.locator("form").evaluate(({ dataset }, changes) => {
      dataset.options = JSON.stringify({ ...JSON.parse(dataset.options), ...changes });
    }, changes);

  const sendAnswer = (tab, answer) =>
    tab.locator("form").evaluate((form, answer) => {
      form.elements.answer.value = answer;
      form.submit();
    }, answer);

  test("without one, the school account opens the console only when the password was typed", async () => {
    await accept(ivar, await invite("Ivar", "helpdesk"));
    await school.typePassword(ivar, "ivar");
    await heading(ivar, "Add a passkey");
    expect(await accessibilityFaults(ivar, "console-add-passkey")).toEqual([]);
    await ivar.getByRole("link", { name: "Not now" }).click();
    await heading(ivar, "Overview");

    await comeBack(ivar);
    await expectRefusal(ivar, /ForceAuthn/);
    expect(await accessibilityFaults(ivar, "console-not-present")).toEqual([]);
    await ivar.goto(await ivar.getByRole("link", { name: "Sign out at the school" }).getAttribute("href"));
    await comeBack(ivar);
    await Bun.sleep(TYPING_TIME);
    await school.typePassword(ivar, "ivar");
    await press(ivar, "Make a passkey");
    await heading(ivar, "Your passkey is added");
    expect((await listed("Ivar")).passkeys).toMatchObject([
      { host: "localhost", usable: true, used_at: null },
    ]);
  });

  test("an invitation shows whom the school remembers, and binds nobody until a passkey is made", async () => {
    const url = await invite("Lena");
    await comeBack(lena);
    await school.typePassword(lena, "anna");
    await expectRefusal(lena, /not_admin/);

    await accept(lena, url);
    await heading(lena, "Is this your school account?");
    expect(await lena.innerText("main")).toMatch(/Anna Berg.*anna@ekskolan.example.*Ekskolan/s);
    expect([(await listed("Lena")).status, await isIn(lena)]).toEqual(["invited", false]);
    await lena.getByText("No, that is not me").click();
    expect(await accessibilityFaults(lena, "console-bind-account")).toEqual([]);
    await lena.goto(await lena.getByRole("link", { name: "Sign out at the school" }).getAttribute("href"));
    await comeBack(lena);
    await school.typePassword(lena, "lena");
    await expectRefusal(lena, /not_admin/);

    await accept(lena, url);
    await lena.authenticator.misbehave({ isBadUV: true });
    await askFor(lena, { authenticatorSelection: { userVerification: "discouraged" } });
    await press(lena, "Yes, make a passkey");
    await expectRefusal(lena, /wrong_passkey.*verif/);
    await Promise.all([lena.authenticator.misbehave(), lena.authenticator.lose()]);

    await accept(lena, url);
    await press(lena, "Yes, make a passkey");
    await heading(lena, "Overview");
    expect((await proxy.run("admin", "list")).stdout).toMatch(/Lena +admin +active .* 1 passkey/);
    for (const value of ["anna@", "Anna Berg", "lena@", "Lind"])
      expect(storedBytes(proxy).includes(value)).toBe(false);
  });

  test("the account and its passkey open the console, and that answer never does again", async () => {
    await comeBack(lena);
    await heading(lena, "Show that it is you");
    expect([await isIn(lena), await accessibilityFaults(lena, "console-use-passkey")]).toEqual([false, []]);
    const [request] = await Promise.all([lena.waitForRequest("**/proof"), press(lena, "Use my passkey")]);
    await heading(lena, "Overview");
    expect((await listed("Lena")).passkeys[0].used_at).not.toBeNull();

    const form = request.postDataJSON();
    await comeBack(lena);
    await heading(lena, "Show that it is you");
    const again = await lena.context().request.post(request.url(), { form });
    expect([again.status(), await isIn(lena)]).toEqual([403, false]);
    await sendAnswer(lena, form.answer);
    await expectRefusal(lena, /wrong_passkey.*challenge/);
  });

  test("whoever has one must use it, also after typing the password", async () => {
    const stranger = await newDevice();
    await comeBack(stranger);
    await school.typePassword(stranger, "lena");
    await heading(stranger, "Show that it is you");
    await sendAnswer(stranger, "");
    await expectRefusal(stranger, /wrong_passkey/);
  });

  test("a passkey alone opens nothing: not with a pupil's account, nor from another browser", async () => {
    const thief = await newDevice();
    await thief.authenticator.add((await lena.authenticator.passkeys())[0]);
    await comeBack(thief);
    await school.typePassword(thief, "bo");
    await expectRefusal(thief, /not_admin/);

    await comeBack(lena);
    await lena.route(
      "**/proof",
      (route) => route.fulfill({ contentType: "text/html", body: "<h1>Held back</h1>" }),
      { times: 1 },
    );
    const [request] = await Promise.all([lena.waitForRequest("**/proof"), press(lena, "Use my passkey")]);
    await heading(lena, "Held back");
    const elsewhere = new Agent();
    expect((await elsewhere.post(request.url(), request.postDataJSON())).status).toBe(403);
    expect((await elsewhere.get(`${proxy.url}/admin`)).status).toBe(401);
  });

  test("another administrator's passkey opens nothing", async () => {
    const [his] = await ivar.authenticator.passkeys();
    await lena.authenticator.add(his);
    await comeBack(lena);
    const id = Buffer.from(his.credentialId, "base64").toString("base64url");
    await askFor(lena, { allowCredentials: [{ type: "public-key", id }] });
    await press(lena, "Use my passkey");
    await expectRefusal(lena, /not one of this administrator's/);
  });

  test.each([
    ["did not verify its user", { isBadUV: true }, /verification required/],
    ["has a wrong signature", { isBogusSignature: true }, /wrong_passkey/],
  ])("one that %s opens nothing", async (_, faults, cause) => {
    await lena.authenticator.misbehave(faults);
    await comeBack(lena);
    await askFor(lena, { userVerification: "discouraged" });
    await press(lena, "Use my passkey");
    await expectRefusal(lena, cause).finally(() => lena.authenticator.misbehave());
  });

  test("nor does one whose owner was blocked while the page was open", async () => {
    await comeBack(lena);
    await heading(lena, "Show that it is you");
    await proxy.json("user", "block", "lena@ekskolan.example");
    await press(lena, "Use my passkey");
    await expectRefusal(lena, /blocked/);
    await proxy.json("user", "unblock", "lena@ekskolan.example");
  });

  test("one with a maker's certificate is refused unread, since checking it would fetch what it names", async () => {
    await accept(lena, await invite("Lena"));
    await askFor(lena, { attestation: "direct", authenticatorSelection: { residentKey: "discouraged" } });
    await press(lena, "Yes, make a passkey");
    await expectRefusal(lena, /maker's certificate/);
    await proxy.json("admin", "sign-out");
  });

  test("a second one is added only after a new sign-in with the first", async () => {
    await comeBack(ivar);
    await press(ivar, "Use my passkey");
    await press(ivar, "Add a passkey");
    await press(ivar, "Use my passkey");
    await press(ivar, "Make a passkey");
    await ivar.getByText("This device already has your passkey").waitFor();
    await ivar.authenticator.lose();
    await press(ivar, "Make a passkey");
    await heading(ivar, "Your passkey is added");
    expect((await listed("Ivar")).passkeys).toHaveLength(2);
  });

  test("a new invitation with the same name and role replaces a lost one, and ends its sessions", async () => {
    await comeBack(lena);
    await press(lena, "Use my passkey");
    await heading(lena, "Overview");
    const { id } = await listed("Lena");

    const spare = await newDevice();
    await accept(spare, await invite("Lena", "helpdesk"));
    await school.typePassword(spare, "lena");
    await expectRefusal(spare, /already_admin/);

    await lena.getByRole("link", { name: "Administrators" }).click();
    const row = lena.getByRole("listitem").filter({ hasText: "(you)" });
    await row.getByText("Replace a lost passkey").click();
    await press(row, "Invite again");
    await accept(spare, await lena.locator(".copy code").innerText());
    await press(spare, "Yes, make a passkey");
    await heading(spare, "Overview");
    expect([await listed("Lena"), await isIn(lena)]).toMatchObject([
      { id, passkeys: [{ usable: true }] },
      false,
    ]);

    await comeBack(lena);
    await askFor(lena, { allowCredentials: [] });
    await press(lena, "Use my passkey");
    await expectRefusal(lena, /not one of this administrator's/);
  });

  test("at a new address they are not skipped, and a new invitation lets their owner in", async () => {
    proxy.url = proxy.url.replace("localhost", "127.0.0.1");
    expect((await proxy.run("config", "set", "url", proxy.url)).stdout).toContain("need a new invitation");
    await proxy.json("config", "set", "entity_id", `${proxy.url}/Saml2/metadata`, "--confirm-sub-change");
    expect((await proxy.run("admin", "list")).stdout).toContain("passkey for an old address");
    const [refused, invited] = await Promise.all([newDevice(), newDevice()]);
    await comeBack(refused);
    await school.typePassword(refused, "ivar");
    await expectRefusal(refused, /passkey_elsewhere.*Invite them again/);

    await accept(invited, await invite("Ivar", "helpdesk"));
    await school.typePassword(invited, "ivar");
    await heading(invited, "Overview");
    expect((await listed("Ivar")).passkeys).toEqual([]);
  });
});
