import { afterAll, beforeAll, expect, test } from "bun:test";
import { decodeJwt, decodeProtectedHeader } from "jose";
import { startDemo } from "../support/demo";

let demo, examples;

beforeAll(async () => {
  demo = await startDemo();
  const { paths } = await (await fetch(`${demo.swagger}/apps/json`)).json();
  examples = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { responses }]) =>
      Object.entries(responses).flatMap(([status, { content }]) => {
        const schema = content?.["application/json"]?.schema;
        return schema
          ? { method: method.toUpperCase(), path, status: Number(status), example: schema.examples?.[0] }
          : [];
      }),
    ),
  );
});
afterAll(() => demo.stop());

const JWT = /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/;

/** What stays the same from one answer to the next: the fields, the kinds of their values, and those inside a JWT. */
function shapeOf(value) {
  if (Array.isArray(value))
    return [...new Map(value.map(shapeOf).map((shape) => [JSON.stringify(shape), shape])).values()];
  if (typeof value === "object")
    return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, shapeOf(part)]));
  if (JWT.test(value)) return shapeOf({ header: decodeProtectedHeader(value), payload: decodeJwt(value) });
  return /^[\w-]{43,99}$/.test(value) ? `${value.length} random characters` : typeof value;
}

/** A request that gets this status from this operation. */
async function requestFor({ method, path, status }) {
  const [app, backEnd] = [demo.native_client, demo.service_client];
  const { client_id } = app;
  const signIn = { client_id, login_hint: "alva", scope: "openid profile" };
  const post = async (to, fields) =>
    (await fetch(demo.url + to, { method: "POST", body: new URLSearchParams(fields) })).json();
  const tokens = () => post("/demo/tokens", signIn);
  const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } });
  const asBackEnd = { client_id: backEnd.client_id, client_secret: backEnd.client_secret };
  const unknown = { form: { client_id: "unknown", grant_type: "refresh_token", token: "any" } };
  const token = {
    200: async () => ({
      form: { client_id, grant_type: "refresh_token", refresh_token: (await tokens()).refresh_token },
    }),
    400: () => ({ form: { client_id, grant_type: "refresh_token", refresh_token: "unknown" } }),
    401: () => unknown,
  };
  const requests = {
    "/OIDC/token": token,
    "/Saml2/OIDC/token": token,
    "/OIDC/userinfo": {
      200: async () => bearer((await tokens()).access_token),
      400: () => ({ ...bearer("one"), form: { access_token: "two" } }),
      401: () => bearer("unknown"),
      403: async () =>
        bearer((await post("/OIDC/token", { ...asBackEnd, grant_type: "client_credentials" })).access_token),
    },
    "/OIDC/introspection": {
      200: async () => ({ form: { ...asBackEnd, token: (await tokens()).access_token } }),
      401: () => unknown,
    },
    "/OIDC/revocation": { 401: () => unknown },
    "/demo/tokens": {
      200: () => ({ form: signIn }),
      400: () => ({ form: { client_id } }),
      401: () => ({ form: { ...signIn, client_id: "demo-app", client_secret: "wrong" } }),
    },
    "/demo/expire": { 200: async () => ({ form: { token: (await tokens()).access_token } }) },
  };
  const { form = {}, headers } =
    status === 413 ? { form: { token: "x".repeat(20_000) } } : ((await requests[path]?.[status]?.()) ?? {});
  return { method, headers, body: method === "POST" ? new URLSearchParams(form) : undefined };
}

test("each example answer for apps is what the server answers: an error word for word, any other in its shape", async () => {
  // A 503 needs a failing disk, which test/reliability has.
  const reachable = examples.filter(({ status }) => status !== 503);
  expect(reachable.length).toBeGreaterThan(25);
  const [shown, real] = [{}, {}];
  for (const { example, ...operation } of reachable) {
    const response = await fetch(demo.url + operation.path, await requestFor(operation));
    const compared = operation.status === 200 ? shapeOf : (error) => error;
    const name = Object.values(operation).join(" ");
    shown[name] = [operation.status, example && compared(example)];
    real[name] = [response.status, compared(await response.json())];
  }
  expect(shown).toEqual(real);
});
