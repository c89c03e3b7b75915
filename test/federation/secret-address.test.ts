import { afterAll, beforeAll, expect, test } from "bun:test";
import fc from "fast-check";
import { masked } from "../../src/federation/names";
import { enterConsole } from "../support/console";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

let proxy;

beforeAll(async () => {
  proxy = await startProxy();
});
afterAll(() => proxy.stop());

test("a password in a metadata address is sent to that address, and shown nowhere", async () => {
  const [school, successor] = await Promise.all(
    ["ekskolan", "bokskolan"].map((name) => School.create(`${name}.example`)),
  );
  let answer = () => new Response(school.metadata());
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: ({ headers, url }) =>
      headers.get("authorization") === `Basic ${btoa("it:hemligt")}` && url.endsWith("token=hemligt")
        ? answer()
        : new Response(null, { status: 401 }),
  });
  const address = `http://it:hemligt@127.0.0.1:${server.port}/md?appid=1&token=hemligt`;
  const { metadata_url } = await proxy.json("idp", "add", address);
  expect(metadata_url).toBe(address.replaceAll("hemligt", "***"));

  const admin = await enterConsole(proxy);
  const about = `?id=${encodeURIComponent(school.entityId)}`;
  async function checkAfter(change, cause) {
    await change();
    const { stderr } = await proxy.run("idp", "refresh", school.entityId);
    expect(stderr).toContain(cause);
    const pages = ["", "/health", "/events", `/school${about}`, `/school${about}&tab=details`].map(
      admin.open,
    );
    const outputs = [["doctor"], ["events"], ["idp", "list"]].map((words) => proxy.run(...words, "--json"));
    const shown = (await Promise.all([...pages, ...outputs])).map(({ html, stdout }) => html ?? stdout);
    expect(shown[1]).toContain(cause);
    expect(stderr + shown.join()).not.toContain("hemligt");
  }
  await checkAfter(() => (answer = () => new Response(null, { status: 500 })), "HTTP status 500");
  await checkAfter(() => (answer = () => Response.redirect(address)), "redirects too many times");
  await checkAfter(() => (answer = () => new Response(successor.metadata())), "another IdP");
  const added = await admin.submit("/schools/new", { address_of: school.entityId });
  expect(added.text).toContain("Added School bokskolan.example");
  await checkAfter(() => server.stop(true), "Cannot fetch");
});

test("whatever the password is, none of it is left", () =>
  fc.assert(
    fc.property(fc.string({ unit: "binary-ascii" }), (text) => {
      const secret = encodeURIComponent(`${text}Ö`);
      expect(masked(`https://it:${secret}@idp.example/a?b=1&api_key=${secret}&c=2`)).toBe(
        "https://it:***@idp.example/a?b=1&api_key=***&c=2",
      );
      expect(masked(`https://${secret}@idp.example/`)).toBe("https://***@idp.example/");
    }),
    { seed: 1 },
  ));
