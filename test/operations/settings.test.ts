import { expect, test } from "bun:test";
import { startProxy } from "../support/proxy";
import { NAME_ID, School } from "../support/school";

test("a new entity ID must be confirmed once a school identifies people per service", async () => {
  const proxy = await startProxy();
  const school = await proxy.addSchool(await School.create());
  const response = { attributes: {}, nameId: { value: "for-this-service", format: NAME_ID.persistent } };
  await (await proxy.addApp()).signIn(school, { response });
  await proxy.stop();

  const change = (...flags) => proxy.run("config", "set", "entity_id", "urn:example:new", ...flags);
  expect(await change()).toMatchObject({ code: 1, stderr: expect.stringContaining("--confirm-sub-change") });
  expect((await proxy.json("config", "show")).entity_id).toBe(`${proxy.url}/Saml2/metadata`);
  expect((await change("--confirm-sub-change")).stdout).toContain("entity_id = urn:example:new");
});
