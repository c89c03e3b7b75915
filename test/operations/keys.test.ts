import { expect, test } from "bun:test";
import { verify, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from "jose";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { describeWith } from "../support/needs";
import { startProxy, startProxyWithClock } from "../support/proxy";
import { School, signElement } from "../support/school";
import { certificateFileIn, encrypt } from "../support/xmlsec";

test("a rotated OIDC key stays published until its tokens expire, and its tokens can still sign out", async () => {
  const proxy = await startProxyWithClock();
  const app = await proxy.addWebApp();
  const before = await app.signIn(await proxy.addSchool(await School.create()));
  const published = async () => (await fetch(`${proxy.url}/OIDC/jwks`)).json();
  const kidOf = ({ id_token }) => decodeProtectedHeader(id_token).kid;

  await proxy.json("keys", "rotate");
  const after = (await app.refresh(before.refresh_token)).body;
  expect(kidOf(after)).not.toBe(kidOf(before));
  proxy.advance(59 * 60_000);
  for (const { id_token } of [before, after]) {
    expect((await jwtVerify(id_token, createLocalJWKSet(await published()))).payload.sub).toBe(
      before.claims.sub,
    );
  }

  proxy.advance(24 * 3600_000);
  expect((await published()).keys.map(({ kid }) => kid)).toEqual([kidOf(after)]);
  await new Agent().get(app.logoutUrl({ id_token_hint: before.id_token }));
  expect((await app.refresh(after.refresh_token)).body.error).toBe("invalid_grant");
  await proxy.stop();
});

describeWith(["xmlsec1"], "the SAML key", () => {
  test("rolls in three stages, and both keys decrypt meanwhile", async () => {
    const proxy = await startProxy();
    const school = await proxy.addSchool(await School.create("ekskolan.example", { wantsSigned: true }));
    const app = await proxy.addApp();
    const files = { old: certificateFileIn(await proxy.metadata(), "encryption") };
    const certificate = (name) => new X509Certificate(readFileSync(files[name]));

    async function state() {
      const metadata = await proxy.metadata();
      const [signed, signature] = new URL((await new Agent().get(app.authorizationUrl())).location).search
        .slice(1)
        .split("&Signature=");
      const decrypts = [];
      for (const [name, file] of Object.entries(files)) {
        const finish = (xml) => encrypt(signElement(xml, "Assertion", school.key), file);
        if (answerIn(await app.visit(school, { response: { finish } }))?.code) decrypts.push(name);
      }
      const names = Object.keys(files);
      return {
        published: names.filter((name) => metadata.includes(certificate(name).raw.toString("base64"))),
        signs: names.filter((name) =>
          verify(
            "sha256",
            Buffer.from(signed),
            certificate(name).publicKey,
            Buffer.from(decodeURIComponent(signature), "base64"),
          ),
        ),
        decrypts,
      };
    }

    await proxy.json("keys", "rotate", "saml");
    files.new = certificateFileIn(await proxy.metadata(), "encryption");
    expect(await state()).toEqual({ published: ["old", "new"], signs: ["old"], decrypts: ["old", "new"] });
    await proxy.json("keys", "rotate", "saml");
    expect(await state()).toEqual({ published: ["new"], signs: ["new"], decrypts: ["old", "new"] });
    await proxy.json("keys", "rotate", "saml");
    expect(await state()).toEqual({ published: ["new"], signs: ["new"], decrypts: ["new"] });
    await proxy.stop();
  });
});
