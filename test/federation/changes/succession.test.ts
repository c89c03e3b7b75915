import { expect, test } from "bun:test";
import fc from "fast-check";
import { OperatorError } from "../../../src/errors";
import { listIdps, realmOf } from "../../../src/federation/directory-store";
import { toEntry } from "../../../src/federation/entry";
import { insertSource, replaceEntries } from "../../../src/federation/source-store";
import { applyChange, readChange } from "../../../src/operations/schools/change";
import { requireSchool } from "../../../src/operations/schools/schools";
import { startProxyWithClock } from "../../support/proxy";

const idp = fc.constantFrom("urn:a", "urn:b", "urn:c", "urn:d");
const change = fc.oneof(fc.record({ replaces: idp }), fc.record({ blocked: fc.boolean() }));

class Undo extends Error {}

test("no order of replacing, blocking and unblocking lets two IdPs speak for the same people", async () => {
  const proxy = await startProxyWithClock();
  const operator = { ...proxy.context, actor: "test" };
  const { db } = operator;
  const entries = ["urn:a", "urn:b", "urn:c", "urn:d"].map((entityId) =>
    toEntry({
      descriptor: { entityId, names: {}, scopes: [], singleSignOn: { location: "https://idp.example/sso" } },
      validUntil: null,
    }),
  );
  const feed = { kind: "federation", name: "Feed", certificates: [], only: [], warnings: [], refreshedAt: 0 };
  await db.change(() => replaceEntries(db, insertSource(db, feed), entries, []));

  let inherited = 0;
  function play(steps) {
    for (const [entityId, changes] of steps) {
      try {
        applyChange(
          operator,
          requireSchool(operator, entityId),
          readChange({ ...changes, confirm_sub_change: true }),
        );
      } catch (error) {
        if (!(error instanceof OperatorError)) throw error;
      }
      const working = listIdps(db, { trustedAt: 0 });
      expect(new Set(working.map(realmOf)).size).toBe(working.length);
      inherited += working.filter((one) => realmOf(one) !== one.entityId).length;
    }
    throw new Undo();
  }

  const property = fc.asyncProperty(
    fc.array(fc.tuple(idp, change), { minLength: 8, maxLength: 12 }),
    (steps) => expect(db.change(() => play(steps))).rejects.toBeInstanceOf(Undo),
  );
  await fc.assert(property, { seed: 1, numRuns: 40 }).finally(() => proxy.stop());
  expect(inherited).toBeGreaterThan(100);
});
