import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../../support/agent";
import { storedBytes } from "../../support/database";
import { startProxy } from "../../support/proxy";
import { NAME_ID, School } from "../../support/school";
import { freePort } from "../../support/scratch";

describe("finding, signing out and erasing a person", () => {
  let proxy, school, app;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create("ekskolan.example", { logout: "Redirect" }));
    app = await proxy.addWebApp("--scope", "profile email eppn offline_access", "--idp", school.entityId);
  });
  afterAll(() => proxy.stop());

  const scope = "openid profile email eppn offline_access";
  const signIn = (agent, user, givenName, response) =>
    app.signIn(school, {
      agent,
      parameters: { scope },
      response: { attributes: school.person(user, givenName), ...response },
    });

  test("find takes the user name or the e-mail address, in any case, and shows no values", async () => {
    const { claims } = await signIn(new Agent(), "nils", "Nilsemann");
    const found = await proxy.json("user", "find", "NILS@ekskolan.example");
    expect(found).toMatchObject([
      {
        idp: school.entityId,
        sessions: 1,
        apps: [{ client_id: app.id, sub: claims.sub }],
        events: [{ kind: "sign_in" }],
      },
    ]);
    expect(found[0].stored_claims).toContain("given_name");
    expect(JSON.stringify(found)).not.toContain("Nilsemann");
    expect(await proxy.json("user", "find", "nils@mail.ekskolan.example")).toEqual(found);
    expect(await proxy.json("user", "find", "nobody@ekskolan.example")).toEqual([]);
  });

  test("sign-out ends that person's session and every grant, and nobody else's", async () => {
    const agent = new Agent();
    const [hers, his] = [await signIn(agent, "ida", "Ida"), await signIn(new Agent(), "ola", "Ola")];
    await proxy.json("user", "sign-out", "ida@ekskolan.example");
    expect((await app.refresh(hers.refresh_token)).status).toBe(400);
    expect(school.isAskedBy(await agent.get(app.authorizationUrl()))).toBe(true);
    expect((await app.refresh(his.refresh_token)).status).toBe(200);
  });

  test("sign-out says which apps are told and that the school's session remains, and find still gives her sub", async () => {
    const logoutUri = ["--backchannel-logout-uri", `http://127.0.0.1:${freePort()}/logout`];
    const listening = await proxy.addWebApp(
      "--name",
      "Listening app",
      "--idp",
      school.entityId,
      ...logoutUri,
    );
    const agent = new Agent();
    const subs = [
      { client_id: app.id, sub: (await signIn(agent, "tappad", "Tappad")).claims.sub },
      { client_id: listening.id, sub: (await listening.signIn(school, { agent })).claims.sub },
    ];
    expect(await proxy.json("user", "sign-out", "tappad@ekskolan.example")).toMatchObject({
      apps_told: ["Listening app"],
      apps_not_told: ["Test app"],
      message: expect.stringMatching(
        /told.*: Listening app\..*own session.*: Test app\..*at the school remains/,
      ),
    });
    const [found] = await proxy.json("user", "find", "tappad@ekskolan.example");
    expect(found.apps).toEqual([]);
    for (const known of subs) expect(found.subs).toContainEqual(expect.objectContaining(known));
  });

  test("after erase, no file holds anything about the person, and their cookie is no session", async () => {
    const agent = new Agent();
    const nameId = { value: "persistent-id-of-vilhelmina", format: NAME_ID.persistent };
    const tokens = await signIn(agent, "vilhelmina", "Vilhelmina", {
      nameId,
      sessionIndex: "her-session-index",
    });
    await app.refresh(tokens.refresh_token);
    const other = await signIn(new Agent(), "kvar", "Kvarvarande");
    // A sign-in that the school has answered, but that her browser never finished.
    const unfinished = await school.formFor(proxy, await new Agent().get(app.authorizationUrl()), {
      attributes: school.person("vilhelmina", "Vilhelmina"),
    });
    await new Agent().post(`${proxy.url}/Saml2/acs`, unfinished);

    const sqlite = new Database(proxy.database, { readonly: true });
    const { person } = sqlite.query("SELECT person FROM grants WHERE sub = ?").get(tokens.claims.sub);
    const aliases = sqlite.query("SELECT alias FROM aliases WHERE person = ?").values(person).flat();
    sqlite.close();
    const traces = [
      "Vilhelmina",
      "vilhelmina@",
      nameId.value,
      "her-session-index",
      tokens.claims.sub,
      tokens.claims.sid,
      person,
      ...aliases,
    ];
    expect(traces.filter((trace) => storedBytes(proxy).includes(trace))).toEqual(traces);

    await proxy.json("user", "erase", "vilhelmina@ekskolan.example");
    expect(traces.filter((trace) => storedBytes(proxy).includes(trace))).toEqual([]);
    expect(school.isAskedBy(await agent.get(app.authorizationUrl()))).toBe(true);
    expect((await app.userInfo(other.access_token)).body.given_name).toBe("Kvarvarande");
    expect((await signIn(agent, "vilhelmina", "Vilhelmina")).claims.sub).toBe(tokens.claims.sub);
  });

  test("an identifier that two schools use needs the school to be named", async () => {
    const second = await proxy.addSchool(await School.create("other.example"));
    const response = {
      attributes: { ...second.person("x"), "urn:oid:0.9.2342.19200300.100.1.3": "ola@ekskolan.example" },
    };
    await (await proxy.addWebApp("--idp", second.entityId)).signIn(second, { response });
    expect((await proxy.run("user", "erase", "ola@ekskolan.example")).stderr).toContain("--idp");
    await proxy.json("user", "erase", "ola@ekskolan.example", "--idp", second.entityId);
    expect(await proxy.json("user", "find", "ola@ekskolan.example")).toMatchObject([
      { idp: school.entityId },
    ]);
  });

  test("erasing someone unknown fails, so a misspelling is not taken for success", async () => {
    expect(await proxy.run("user", "erase", "nobody@ekskolan.example")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Nothing is stored"),
    });
  });
});
