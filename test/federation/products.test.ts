import { afterAll, beforeAll, expect, test } from "bun:test";
import { enterConsole } from "../support/console";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";
import { scratchFile } from "../support/scratch";

let proxy;

beforeAll(async () => {
  proxy = await startProxy();
});
afterAll(() => proxy.stop());

async function add(entityId, ssoUrl) {
  const school = await School.create("ekskolan.example", { entityId, ssoUrl });
  return proxy.json("idp", "add", scratchFile(school.metadata()));
}

test.each([
  ["google", "https://accounts.google.com/o/saml2?idpid=C01", "/o/saml2/idp?idpid=C01", "/Logout"],
  ["entra", "https://sts.windows.net/0f0f/", "/0f0f/saml2", "/common/oauth2/v2.0/logout"],
  ["adfs", "http://fs.school.example/adfs/services/trust", "/adfs/ls/", "/adfs/ls/?wa=wsignout1.0"],
  ["adfs", "urn:school:renamed", "/adfs/ls/", "/adfs/ls/?wa=wsignout1.0"],
  ["keycloak", "urn:school:kc", "/realms/a/protocol/saml", "/realms/a/protocol/openid-connect/logout"],
  ["other", "https://accounts.google.com.school.example/o/saml2", "/sso", null],
])("%s is recognised in %s, and gives its defaults", async (product, entityId, signIn, signOut) => {
  expect(await add(entityId, `https://idp.school.example${signIn}`)).toMatchObject({
    product,
    sign_out_url: signOut && `https://idp.school.example${signOut}`,
    doubt_quick_answers: product === "keycloak",
  });
});

test("defaults follow a corrected product, and the operator's own values win over them", async () => {
  const { entity_id } = await add("urn:school:plain", "https://idp.school.example/saml");
  const update = (...flags) => proxy.json("idp", "update", entity_id, ...flags);
  const usual = "https://idp.school.example/openid-connect/logout";
  expect(await update("--product", "keycloak")).toMatchObject({
    doubt_quick_answers: true,
    sign_out_url: usual,
  });
  expect(
    await update("--no-doubt-quick-answers", "--sign-out-url", "https://school.example/out"),
  ).toMatchObject({ doubt_quick_answers: false, sign_out_url: "https://school.example/out" });
  expect((await update("--sign-out-url", "")).sign_out_url).toBe(usual);

  for (const url of ["javascript:alert(1)", "http://school.example/", "https://a:b@school.example/"]) {
    const { stderr } = await proxy.run("idp", "update", entity_id, "--sign-out-url", url);
    expect(stderr).toContain("must start with https://");
  }
});

test("saving the console's form does not pin the defaults that it shows", async () => {
  const { entity_id } = await add("urn:school:form", "https://idp.school.example/realms/a/protocol/saml");
  const { sign_out_url } = await proxy.json("idp", "show", entity_id);
  const { submit } = await enterConsole(proxy);
  await submit(`/school?id=${entity_id}`, { product: "other", sign_out_url, doubt_quick_answers: "on" });
  expect(await proxy.json("idp", "show", entity_id)).toMatchObject({
    product: "other",
    sign_out_url: null,
    doubt_quick_answers: false,
  });
});
