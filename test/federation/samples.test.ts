import { afterAll, beforeAll, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { addFederation, removeFederation } from "../../src/operations/schools/federations";
import { addSchool, listSchools, removeSchool } from "../../src/operations/schools/schools";
import { startProxyWithClock } from "../support/proxy";
import { describeSamples, samplePath } from "../support/samples";

/** Before the validUntil of every sample that names no time of its own. */
const LONG_AGO = "2016-01-01T00:00:00Z";

describeSamples([], "metadata from real products", (samples) => {
  let proxy;

  beforeAll(async () => {
    proxy = await startProxyWithClock();
  });
  afterAll(() => proxy.stop());

  const operatorAt = (time) => ({
    ...proxy.context,
    actor: "test",
    clock: () => Date.parse(time || LONG_AGO),
  });

  for (const { file, saml2_idps, valid_at } of samples.filter(({ file }) => file.startsWith("feeds/"))) {
    test(`${file} gives ${saml2_idps} schools`, async () => {
      const operator = operatorAt(valid_at);
      const allow_sha1 = readFileSync(samplePath(file), "utf8").slice(0, 4000).includes("#rsa-sha1");
      const certificate = readFileSync(samplePath("signer.crt"));
      const added = await addFederation(operator, samplePath(file), certificate, { allow_sha1 });
      await removeFederation(operator, added.name);
      expect(added.warnings.filter((warning) => !warning.includes("no validUntil"))).toEqual([]);
      expect(added.schools).toBe(Number(saml2_idps));
    });
  }

  for (const { file, saml2_idps, valid_at } of samples.filter(({ file }) => file.startsWith("metadata/"))) {
    test(`${file} gives its school`, async () => {
      const operator = operatorAt(valid_at);
      const added = await addSchool(operator, samplePath(file));
      const schools = listSchools(operator, { trustedAt: operator.clock() });
      await removeSchool(operator, added.entity_id);
      const named = ["google", "entra", "adfs", "keycloak"].find((product) => file.includes(`/${product}-`));
      expect(added.product).toBe(named ?? "other");
      expect(schools).toHaveLength(Number(saml2_idps));
      const text = readFileSync(samplePath(file), "utf8");
      expect(text).toContain(`entityID="${added.entity_id}"`);
      expect(text).toContain(`Location="${added.sign_in_url}"`);
    });
  }
});
