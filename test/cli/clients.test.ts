import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { startProxy } from "../support/proxy";
import { expectFailure } from "../support/refusal";
import { School } from "../support/school";

describe("the client commands", () => {
  let proxy, school;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
  });
  afterAll(() => proxy.stop());

  test("a native app gets the default redirect URI, scopes and PKCE rule, and no secret", async () => {
    const app = await proxy.json("client", "add", "--name", "Läsappen");
    expect(app).toMatchObject({
      type: "native",
      redirect_uris: [`se.skolfederation.${app.client_id}://localhost`],
      scopes: ["openid", "profile"],
      pkce: "required",
    });
    expect(app).not.toHaveProperty("client_secret");
  });

  test("a secret has 256 bits, and is shown only when it is made", async () => {
    const { client_id, client_secret } = await proxy.json(
      "client",
      "add",
      "--name",
      "Back end",
      "--type",
      "service",
    );
    expect(Buffer.from(client_secret, "base64url")).toHaveLength(32);
    for (const args of [["client", "show", client_id], ["client", "list"], ["events"]]) {
      expect(JSON.stringify(await proxy.json(...args))).not.toContain(client_secret);
    }
  });

  test("update changes only what it is given, and an empty value clears a setting", async () => {
    const app = await proxy.addWebApp(
      "--always-authenticate",
      "--idp",
      school.entityId,
      "--scope",
      "email school",
    );
    const before = await proxy.json("client", "show", app.id);
    expect(before.scopes).toEqual(["openid", "email", "school"]);
    expect(await proxy.json("client", "update", app.id, "--name", "New name")).toEqual({
      ...before,
      name: "New name",
    });
    expect(
      await proxy.json("client", "update", app.id, "--idp", "", "--no-always-authenticate"),
    ).toMatchObject({ idps: [], always_authenticate: false });
  });

  test("a new sector, which changes every sub, must be confirmed", async () => {
    const app = await proxy.addWebApp();
    const { sub } = (await app.signIn(school)).claims;
    expect((await proxy.run("client", "update", app.id, "--sector", "vendor")).stderr).toContain(
      "--confirm-sub-change",
    );
    expect((await app.signIn(school)).claims.sub).toBe(sub);
    await proxy.json("client", "update", app.id, "--sector", "vendor", "--confirm-sub-change");
    expect((await app.signIn(school)).claims.sub).not.toBe(sub);
  });

  test("limiting an app to another school ends its tokens, and warns of a school that is unknown", async () => {
    const app = await proxy.addWebApp();
    const tokens = await app.signIn(school);
    const { warnings } = await proxy.json(
      "client",
      "update",
      app.id,
      "--idp",
      "https://idp.misspelt.example",
    );
    expect(warnings).toEqual([expect.stringContaining("not a known school")]);
    expect((await app.refresh(tokens.refresh_token)).body.error).toBe("invalid_grant");
  });

  test("addresses that are typed as one are read as several, but a comma inside one is kept", async () => {
    const uris = ["https://a.example/cb?fields=a,b", "com.example.app:/cb", "http://localhost:3000/cb"];
    const app = await proxy.json(
      "client",
      "add",
      "--name",
      "A",
      "--redirect-uri",
      `${uris[0]},${uris[1]}; ${uris[2]},`,
    );
    expect(app.redirect_uris).toEqual(uris);
  });

  test("rules and withheld claims are tidied, and each list can be cleared", async () => {
    const { id } = await proxy.addApp("--scope", "groups personal");
    const rules = ["--allow", " Role = Student & grade = 7 - 9", "--allow", "role=student&grade=7-9"];
    expect(
      await proxy.json("client", "update", id, ...rules, "--group", "A*", "--withhold", "gender,birthdate"),
    ).toMatchObject({
      access_rules: ["role=student&grade=7-9"],
      access: "Only pupils in grades 7 to 9 may use this app.",
      group_patterns: ["A*"],
      withheld_claims: ["gender", "birthdate"],
      warnings: expect.arrayContaining([expect.stringContaining("gets personal_identity_number")]),
    });
    expect(
      await proxy.json("client", "update", id, "--allow", "", "--group", "", "--withhold", ""),
    ).toMatchObject({
      access_rules: [],
      group_patterns: [],
      withheld_claims: [],
      warnings: [expect.stringContaining("everyone may use it")],
    });
  });

  test("a bad rule or claim is refused with its cause, and nothing else is changed", async () => {
    const { id } = await proxy.addApp("--allow", "role=staff");
    const before = await proxy.json("client", "show", id);
    for (const [flag, value, cause] of [
      ["--allow", "teacher", "is not a condition"],
      ["--allow", "role=teacher&", "is not a condition"],
      ["--allow", "role=rektorn", "There is no role"],
      ["--allow", "group=", "has no value"],
      ["--allow", "grade=7,8", "one rule for each"],
      ["--allow", "group=Kören,role=teacher", "several conditions"],
      ["--withhold", "sub", "not a claim that can be withheld"],
    ]) {
      expectFailure(await proxy.run("client", "update", id, "--paused", flag, value), cause);
    }
    expect(await proxy.json("client", "show", id)).toEqual(before);
  });

  test.each([
    [["--allow", "school=Ekskolan"], "not the entity ID of a known school"],
    [["--allow", "grade=7&grade=8"], "several schools or grades at once"],
    [["--allow", "group=7A,7B"], "For several groups"],
    [["--group", "Klass-*"], "gets no groups"],
  ])("%j is accepted with a warning", async (flags, warning) => {
    const { warnings } = await proxy.json("client", "add", "--name", "Warned", ...flags);
    expect(warnings).toContainEqual(expect.stringContaining(warning));
  });

  test("an address that an earlier version accepted is a warning, and does not prevent a pause", async () => {
    const { id } = await proxy.addApp();
    using database = new Database(proxy.database);
    database.run("PRAGMA busy_timeout = 10000");
    database.run(`UPDATE clients SET redirect_uris = '["localhost:3000/cb"]' WHERE id = ?`, [id]);
    expect(await proxy.json("client", "update", id, "--paused")).toMatchObject({
      paused: true,
      warnings: [expect.stringContaining("must begin with https://")],
    });
  });

  test("the advice after a redirect mismatch keeps the working address, and never names the stranger's", async () => {
    const app = await proxy.addWebApp();
    await proxy.causeOf(
      await app.visit(school, { parameters: { redirect_uri: "https://stranger.example/cb" } }),
    );
    const { stdout } = await proxy.run("events");
    expect(stdout.match(/Run: appproxy client update .*/)[0].trim()).toBe(
      `Run: appproxy client update ${app.id} --redirect-uri ${app.redirectUri} --redirect-uri URI`,
    );
  });

  test("an id cannot be taken twice", async () => {
    await proxy.addApp("--id", "taken");
    expect((await proxy.run("client", "add", "--name", "Other", "--id", "taken")).stderr).toContain(
      "already registered",
    );
    expect((await proxy.json("client", "show", "taken")).name).toBe("Test app");
  });

  test.each([
    [["--redirect-uri", "javascript:alert(1)"], "no app can receive"],
    [["--redirect-uri", "http://app.example/cb"], "must use https"],
    [["--redirect-uri", "https://app.example/cb#x"], "has a # part"],
    [["--redirect-uri", "https://*.app.example/cb"], "wildcard"],
    [["--redirect-uri", "/callback"], "not a full URI"],
    [["--type", "web"], "needs a redirect URI"],
    [["--type", "web", "--redirect-uri", "com.example:/cb"], "only a native app"],
    [["--type", "service", "--redirect-uri", "https://app.example/cb"], "signs nobody in"],
    [["--scope", "openid grades"], 'There is no scope "grades"'],
    [["--origin", "https://app.example/"], "is not an origin"],
    [["--refresh-max-days", "0"], "whole days from 1"],
    [["--redirect-uri", "localhost:3000/cb"], "must begin with https://"],
    [["--redirect-uri", "htps://app.example/cb"], "must begin with https://"],
    [["--redirect-uri", "https://a.example/cb,b.example/cb"], "several addresses"],
    [["--launch-uri", "javascript:alert(1)"], "no app can receive"],
    [["--launch-uri", "app.example/start"], "not a full URI"],
    [["--frontchannel-logout-uri", "com.example:/out"], "must be an https address"],
    [["--frontchannel-logout-uri", "https://a.example/1,https://a.example/2"], "several addresses"],
    [["--type", "service", "--allow", "role=teacher"], "signs nobody in"],
    [["--name", "Two\nlines \u001b[2J"], "needs a name"],
  ])("add refuses %j", async (flags, cause) => {
    const { code, stderr } = await proxy.run("client", "add", "--name", "Refused", ...flags);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining(cause) });
  });
});
