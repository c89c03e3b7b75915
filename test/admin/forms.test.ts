import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { enterConsole } from "../support/console";
import { signedFeed, startFederation } from "../support/feed";
import { keyNamed } from "../support/keys";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

describe("the console's forms", () => {
  let proxy, school, submit;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    ({ submit } = await enterConsole(proxy));
  });
  afterAll(() => proxy.stop());

  const about = (path, id) => `${path}?id=${encodeURIComponent(id)}`;
  const secretOn = (page) => page.text.match(/(?:Client secret|Token) ([\w-]{43})/)[1];
  const addApp = () => proxy.addWebApp("--idp", school.entityId);

  test("name the kind of a wrong file", async () => {
    const page = await submit("/schools/new", { metadata: new File([await proxy.metadata()], "ours.xml") });
    expect(page.status).toBe(400);
    expect(page.text).toContain("This is metadata for a service provider");
  });

  test("change a school, and ask before changing what sub is made from", async () => {
    await (await addApp()).signIn(school);
    const form = {
      name: "Ekskolan",
      scopes: "@Elev.Ekskolan.example\r\n",
      attribute_names: "Förnamn=givenName",
    };
    await submit(about("/school", school.entityId), form);
    const saved = await proxy.json("idp", "show", school.entityId);
    expect(saved).toMatchObject({
      name: "Ekskolan",
      scopes: ["elev.ekskolan.example"],
      attribute_names: { Förnamn: "givenName" },
    });
    expect(
      (await submit(about("/school", school.entityId), { ...form, subject_source: "pairwise-id" })).status,
    ).toBe(409);
    expect(await proxy.json("idp", "show", school.entityId)).toEqual(saved);
  });

  test("replace an app's secret, and remove the app", async () => {
    const app = await addApp();
    const tokens = await app.signIn(school);
    const client_secret = secretOn(await submit(about("/app/secret", app.id)));
    expect((await app.refresh(tokens.refresh_token)).status).toBe(401);
    expect((await app.refresh(tokens.refresh_token, { client_secret })).status).toBe(200);
    await submit(about("/app/remove", app.id));
    expect((await app.userInfo(tokens.access_token)).status).toBe(401);
  });

  test("sign a person out, and erase them", async () => {
    const app = await addApp();
    const tokens = await app.signIn(school);
    const who = { identifier: "asa@ekskolan.example", idp: school.entityId };
    await submit("/people/sign-out", who);
    expect((await app.userInfo(tokens.access_token)).status).toBe(401);
    expect(await proxy.json("user", "find", who.identifier)).toHaveLength(1);
    await submit("/people/erase", who);
    expect(await proxy.json("user", "find", who.identifier)).toEqual([]);
  });

  test("change settings but not the public address, and record who did", async () => {
    await submit("/settings", { contact: "it@ekskolan.example", url: "https://elsewhere.example" });
    expect(await proxy.json("config", "show")).toMatchObject({
      contact: "it@ekskolan.example",
      url: proxy.url,
    });
    expect((await proxy.json("events"))[0]).toMatchObject({
      code: "setting_changed",
      actor: expect.stringMatching(/^console session/),
    });
  });

  test("make and revoke a token, and rotate a key", async () => {
    const headers = { authorization: `Bearer ${secretOn(await submit("/tokens", { name: "monitoring" }))}` };
    const [{ id }] = await (await fetch(`${proxy.url}/admin/api/tokens`, { headers })).json();
    await submit(about("/tokens/revoke", id));
    expect((await fetch(`${proxy.url}/admin/api/tokens`, { headers })).status).toBe(401);
    expect((await submit(about("/keys/rotate", "saml"))).text).toContain("Stage 1 of 3: a new SAML key");
  });

  describeWith(["xmlsec1"], "for federations", () => {
    const names = async () =>
      (await proxy.json("idp", "list")).filter((idp) => idp.federation).map(({ name }) => name);

    test("join by address, refresh, block and unblock a school, and leave", async () => {
      const [first, second] = [await School.create("a.example"), await School.create("b.example")];
      const federation = await startFederation([first]);
      const certificate = new File([federation.key.certificate], "federation.crt");
      const joined = await submit("/federations/new", { url: federation.url, certificate });
      expect(joined.text).toContain("1 school can now sign in.");
      const id = new URL(joined.url).searchParams.get("id");

      federation.publish([first, second]);
      await submit(about("/federation/refresh", id));
      await submit(about("/school/remove", first.entityId));
      expect(await names()).toEqual(["School b.example"]);
      await submit(about("/school/unblock", first.entityId));
      expect(await names()).toEqual(["School a.example", "School b.example"]);

      await federation.stop();
      expect((await submit(about("/federation/refresh", id))).text).toContain("Cannot fetch");
      await submit(about("/federation/remove", id));
      expect(await names()).toEqual([]);
    });

    test("take an uploaded feed, but only with the right certificate", async () => {
      const key = await keyNamed("federation");
      const metadata = new File([signedFeed([await School.create("a.example")], key)], "feed.xml");
      const join = ({ certificate }) =>
        submit("/federations/new", { metadata, certificate: new File([certificate], "a.crt") });
      expect((await join(school.key)).text).toContain("not made with the certificate you gave");
      expect(await names()).toEqual([]);
      await join(key);
      expect(await names()).toEqual(["School a.example"]);
    });
  });
});
