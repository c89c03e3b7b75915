import { afterAll, beforeAll, expect, test } from "bun:test";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

let proxy;

beforeAll(async () => {
  proxy = await startProxy();
});
afterAll(() => proxy.stop());

const add = async (domain, name) => proxy.addSchool(await School.create(domain, { names: { sv: name } }));

test("a school's whole name works wherever its entity ID does, unless two have it", async () => {
  const old = await add("ekskolan.example", "Åkerskolan");
  expect((await proxy.json("idp", "show", "akerskolan")).entity_id).toBe(old.entityId);
  expect((await proxy.run("idp", "remove", "Åker")).stderr).toContain("no school with the entity ID or name");

  const successor = await add("bokskolan.example", "Åkerskolan");
  expect((await proxy.run("idp", "remove", "Åkerskolan")).stderr).toContain(successor.entityId);
  await proxy.json("idp", "update", successor.entityId, "--replaces", "Åkerskolan");
  expect(await proxy.json("idp", "update", "Åkerskolan", "--name", "Åker")).toMatchObject({
    entity_id: successor.entityId,
    first_entity_id: old.entityId,
  });
});

test("a school cannot name itself after an entity ID and be taken for it", async () => {
  await add("almskolan.example", "https://idp.gone.example/saml");
  expect((await proxy.run("idp", "show", "https://idp.gone.example/saml")).code).not.toBe(0);
});
