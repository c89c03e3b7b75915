import { expect, test } from "bun:test";
import fc from "fast-check";
import { flagsIn, unitText } from "../../src/install/unit";

const unitFor = (flags, earlier) => unitText({ flags, needsLowPorts: true, backupDir: "" }, earlier);

const handMade = (start, ...lines) =>
  ["[Service]", `ExecStart=/usr/local/bin/appproxy ${start}`, "User=appproxy", ...lines].join("\n");

test("any flags are read back from the unit as they were written, and writing it again changes nothing", () => {
  const text = fc
    .string({ unit: fc.constantFrom(..."ab/ \"'\\%$;#=åä"), minLength: 1 })
    .map((tail) => `/${tail}`);
  const port = fc.integer({ min: 1, max: 65535 });
  const flags = fc.record(
    { tlsCert: text, tlsKey: text, host: text, port, acme: fc.constant(true), acmeHttpPort: port },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(flags, (given) => {
      const unit = unitFor(given);
      expect(flagsIn(unit)).toEqual({ ...given });
      expect(unitFor(given, unit)).toBe(unit);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("a file name cannot add a line to the unit", () => {
  expect(() => unitFor({ tlsCert: "/a\nUser=root" })).toThrow("cannot stand in a unit file");
});

test("a hand-made unit's flags are read across lines, and a drop-in's win", () => {
  const unit = handMade("--data=/var/lib/appproxy/ serve \\\n  --port 9000");
  expect(flagsIn(unit)).toEqual({ port: 9000 });
  const dropIn =
    "\n[Service]\nExecStart=\nExecStart=/usr/local/bin/appproxy serve --acme --data /var/lib/appproxy";
  expect(flagsIn(unit + dropIn)).toEqual({ acme: true });
});

test("what a person added to the unit is kept, at every later install too", () => {
  const added = ["Environment=HTTPS_PROXY=http://proxy.example:3128", "ReadWritePaths=/mnt/backups"];
  const first = unitFor({}, handMade("serve", ...added, "Restart=no"));
  expect(first).toEndWith(`[Service]\n${added.join("\n")}\n`);
  expect(unitFor({}, first)).toBe(first);
});

test.each([
  [handMade("serve --data /srv/appproxy"), "does not say --data /var/lib/appproxy"],
  [handMade("serve --data /var/lib/appproxy", "User=www-data"), "does not run as the user appproxy"],
  [handMade("serve --data /var/lib/appproxy").replace("/usr/local/bin", "/opt"), "does not start"],
  [handMade("serve --data /var/lib/appproxy --fast"), "--fast"],
])("a unit that is laid out otherwise is refused: %#", (unit, cause) => {
  expect(() => flagsIn(unit)).toThrow(cause);
});
