import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020";
import { createApp } from "../../src/server/app";
import { Agent } from "../support/agent";
import { adminApi, documentedRoutes } from "../support/console";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

describe("the OpenAPI document", () => {
  let proxy, operations;

  beforeAll(async () => {
    proxy = await startProxy();
    operations = await documentedRoutes(proxy);
  });
  afterAll(() => proxy.stop());

  const ajv = new Ajv({ strict: false, validateFormats: false });
  const nameOf = ({ method, path }) => `${method} ${path}`;
  const faultsAgainst = (schema, value) => (ajv.validate(schema, value) ? [] : ajv.errors);

  const documentAt = async (path) => (await fetch(proxy.url + path)).json();
  const validator = new Validator();

  test.each(["/swagger/json", "/swagger/apps/json", "/swagger/admin/json"])(
    "%s passes a validator",
    async (path) => {
      const document = await documentAt(path);
      const operations = Object.values(document.paths).flatMap(Object.values);
      expect(await validator.validate(document)).toEqual({ valid: true });
      expect(document.servers).toEqual([{ url: proxy.url }]);
      const used = operations.flatMap(({ security }) => security.flatMap(Object.keys));
      expect([...new Set(used)].sort()).toEqual(Object.keys(document.components.securitySchemes).sort());
      expect([...new Set(operations.flatMap(({ tags }) => tags))].sort()).toEqual(
        document.tags.map(({ name }) => name).sort(),
      );
    },
  );

  test("for apps has every endpoint that discovery names, and nothing of the school's or the operator's", async () => {
    const { paths, info } = await documentAt("/swagger/apps/json");
    const endpoints = Object.entries(await documentAt("/.well-known/openid-configuration"))
      .filter(([name]) => /_endpoint$|^jwks_uri$/.test(name))
      .map(([, url]) => url.slice(proxy.url.length));
    expect(
      Object.keys(paths)
        .filter((path) => !path.startsWith("/launch/"))
        .sort(),
    ).toEqual([...endpoints, "/.well-known/openid-configuration", "/Saml2/OIDC/token"].sort());
    expect(info.description).toContain(`**issuer** \`${proxy.url}\``);
    expect(info.description).not.toMatch(/7ueo1swctdtc|\{\w+\}/);
  });

  test("for the admin API has all of it", async () => {
    const { paths } = await documentAt("/swagger/admin/json");
    const ofApi = operations.filter(({ path }) => path.startsWith("/admin/api/")).map(({ path }) => path);
    expect(Object.keys(paths).sort()).toEqual([...new Set([...ofApi, "/metrics"])].sort());
  });

  test.each([
    ["", "/swagger/apps/json"],
    ["?for=admin", "/swagger/admin/json"],
    ["?for=all", "/swagger/json"],
    ["?for=constructor", "/swagger/apps/json"],
  ])("that /swagger%s opens is %s", async (query, path) => {
    expect(await (await fetch(`${proxy.url}/swagger${query}`)).text()).toContain(
      `data-spec="${proxy.url}${path}"`,
    );
  });

  test("for the admin API is one link away from the page", async () => {
    const page = await new Agent().get(`${proxy.url}/swagger`);
    expect(page.link("Admin API")).toBe(`${proxy.url}/swagger?for=admin`);
  });

  test("has every route that the server has, but for CORS preflights", () => {
    const routes = createApp({}).routes.filter(({ method }) => method !== "OPTIONS");
    const served = routes.map(({ method, path }) => `${method} ${path.replace(/:(\w+)/g, "{$1}")}`);
    expect(operations.map(nameOf).sort()).toEqual(served.sort());
  });

  test("describes each operation, parameter and response", () => {
    const isDescribed = ({ summary, description, tags, parameters, responses }) =>
      summary &&
      description &&
      tags?.length === 1 &&
      parameters.every((parameter) => parameter.description && parameter.schema.type) &&
      Object.keys(responses).some((status) => status < 400) &&
      Object.values(responses).every((response) => response.description);
    expect(operations.filter((operation) => !isDescribed(operation)).map(nameOf)).toEqual([]);
    expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  });

  test("shows the OAuth endpoints as taking forms", () => {
    const posts = operations.filter(({ method, path }) => method === "POST" && /^\/(OIDC|Saml2)/.test(path));
    expect(posts.map(({ requestBody }) => Object.keys(requestBody.content).join())).toEqual(
      Array(9).fill("application/x-www-form-urlencoded"),
    );
  });

  test("has only examples that fit their schemas", () => {
    const schemas = operations
      .flatMap(({ requestBody, responses }) => [requestBody, ...Object.values(responses)])
      .flatMap((part) => Object.values(part?.content ?? {}))
      .map(({ schema }) => schema)
      .filter(({ examples }) => examples);
    expect(schemas.length).toBeGreaterThan(50);
    expect(schemas.flatMap((schema) => faultsAgainst(schema, schema.examples[0]))).toEqual([]);
  });

  test("describes what the server really answers, field for field", async () => {
    const school = await proxy.addSchool(await School.create());
    const [app, backEnd, api] = [
      await proxy.addApp("--scope", "profile school"),
      await proxy.addApp("--type", "service"),
      await adminApi(proxy),
    ];
    const tokens = await app.signIn(school, { parameters: { scope: "openid profile school" } });
    const get = async (path) => ({ status: 200, body: await (await fetch(proxy.url + path)).json() });
    const answers = [
      ["discover", await get("/.well-known/openid-configuration")],
      ["listKeys", await get("/OIDC/jwks")],
      ["getTokens", await app.refresh(tokens.refresh_token)],
      ["getTokens", await app.refresh("wrong")],
      ["getUserInfo", await app.userInfo(tokens.access_token)],
      ["getUserInfo", await app.userInfo("wrong")],
      ["introspect", await backEnd.introspect(tokens.access_token)],
      ["introspect", await app.introspect(tokens.access_token)],
      ["addClient", await api("POST", "/clients", { name: "Back end", type: "service" })],
      ["showClient", await api("GET", "/clients/nobody")],
      ["listIdps", await api("GET", "/idps")],
      ["listEvents", await api("GET", "/events")],
      ["findUser", await api("POST", "/users/find", { identifier: "asa@ekskolan.example" })],
    ];
    for (const [id, { status, body }] of answers) {
      const { schema } = operations.find(({ operationId }) => operationId === id).responses[status].content[
        "application/json"
      ];
      expect([id, faultsAgainst({ ...schema, additionalProperties: false }, body)]).toEqual([id, []]);
    }
  });
});
