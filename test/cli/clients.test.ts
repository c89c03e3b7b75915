import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { startProxy } from "../support/proxy";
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
    [["--name", "Two\nlines \u001b[2J"], "needs a name"],
  ])("add refuses %j", async (flags, cause) => {
    const { code, stderr } = await proxy.run("client", "add", "--name", "Refused", ...flags);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining(cause) });
  });
});
