import { expect, test } from "bun:test";
import { generateKeyPairSync, X509Certificate } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { tlsExpiry } from "../../src/operations/health/checks/https";
import { checkChain } from "../../src/server/https/certificate";
import { DAY, HOUR } from "../../src/time";
import { certificateAt, issueChain, newTlsPair } from "../support/certificates";
import { newHttpsServer } from "../support/https-server";

const fingerprintOf = ({ cert }) => new X509Certificate(cert).fingerprint256;
const served = async (server) => (await certificateAt(server.port)).fingerprint256;

function replace({ files }, { cert, key }) {
  writeFileSync(files.cert, cert);
  writeFileSync(files.key, key);
}

/** A matching pair, on a curve that TLS cannot use. */
async function unusablePair(from) {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-224" });
  return {
    cert: await issueChain(publicKey.export({ type: "spki", format: "der" }), { from }),
    key: privateKey.export({ type: "pkcs8", format: "pem" }),
  };
}

test.each([
  [
    "has its second certificate cut short",
    (pair) => ({ ...pair, cert: pair.cert.slice(0, -200) }),
    "cut short",
  ],
  ["has the old key", (pair, old) => ({ ...pair, key: old.key }), "is not the key of"],
  ["is empty", (pair) => ({ ...pair, cert: "" }), "no certificate in it"],
  ["has already expired", () => newTlsPair({ from: Date.now() - 100 * DAY }), "valid only from"],
  ["cannot be listened with", () => unusablePair(Date.now() - HOUR), "TLS cannot be served"],
])(
  "when a renewed pair %s, the old one serves, with a finding until it is mended",
  async (_, spoil, cause) => {
    const [old, renewed] = [await newTlsPair(), await newTlsPair()];
    await using server = await newHttpsServer();
    await server.start({ tls: old.files });

    replace(old, await spoil(renewed, old));
    for (let check = 0; check < 3; check++) await server.wait();
    expect(await served(server)).toBe(fingerprintOf(old));
    expect(server.issues()).toMatchObject([{ level: "warning", message: expect.stringContaining(cause) }]);
    expect(server.logged("tls_not_reloaded")).toHaveLength(1);

    replace(old, renewed);
    await server.wait();
    expect(await served(server)).toBe(fingerprintOf(renewed));
    expect(server.issues()).toEqual([]);
  },
);

test("a chain is refused wherever its second certificate is cut", async () => {
  const { cert, key } = await newTlsPair();
  for (let end = cert.lastIndexOf("-----BEGIN") + 1; end < cert.trimEnd().length; end++) {
    expect(() => checkChain(cert.slice(0, end))).toThrow("cut short");
  }
  expect(() => checkChain(`subject=CN=login\r\n${cert.replaceAll("\n", "\r\n")}${key}`)).not.toThrow();
});

test.each([
  ["90 days", 90 * DAY],
  ["160 hours", 160 * HOUR],
])("files that last %s and are renewed with a third left never give a finding", async (_, life) => {
  const first = await newTlsPair({ life });
  await using server = await newHttpsServer();
  await server.start({ tls: first.files });
  for (let round = 0; round < 2; round++) {
    await server.wait((life * 2) / 3);
    expect(server.issues()).toEqual([]);
    const renewed = await newTlsPair({ from: server.clock(), life });
    rmSync(first.files.key);
    await server.wait();
    expect(server.issues()).toEqual([]);
    replace(first, renewed);
    await server.wait();
    expect(await served(server)).toBe(fingerprintOf(renewed));
  }
});

test("a certificate that lasts one day is a finding only until it has been seen to be renewed", async () => {
  const first = await newTlsPair({ life: DAY });
  await using server = await newHttpsServer();
  await server.start({ tls: first.files });
  expect(server.issues()).toMatchObject([{ message: "The TLS certificate expires in 24 hours." }]);
  replace(first, await newTlsPair({ from: server.clock() + 16 * HOUR, life: DAY }));
  await server.wait(16 * HOUR);
  await server.start({ tls: first.files });
  await server.wait(16 * HOUR);
  expect(server.issues()).toEqual([]);
  await server.wait(5 * HOUR);
  expect(server.issues()).toMatchObject([{ message: "The TLS certificate expires in 3 hours." }]);
});

test("a certificate that nobody renews is a warning, then an error, and is forgotten without TLS", async () => {
  const { files, cert } = await newTlsPair();
  await using server = await newHttpsServer();
  await server.start({ tls: files });
  expect(tlsExpiry(server.db)).toBe(Date.parse(new X509Certificate(cert).validTo));
  await server.wait(76 * DAY);
  expect(server.issues()).toMatchObject([
    { level: "warning", message: "The TLS certificate expires in 14 days." },
  ]);
  await server.wait(15 * DAY);
  expect(server.issues()).toMatchObject([{ level: "error" }]);
  await server.start({});
  expect([server.issues(), tlsExpiry(server.db)]).toEqual([[], null]);
});
