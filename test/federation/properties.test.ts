import { expect, test } from "bun:test";
import fc from "fast-check";
import { trustBySignature } from "../../src/federation/metadata/trust";
import { signedFeed } from "../support/feed";
import { keyNamed } from "../support/keys";
import { applyEdits, edits } from "../support/mutations";
import { describeWith } from "../support/needs";
import { unlessRefused } from "../support/refusal";
import { School } from "../support/school";
import { INCLUSIVE } from "../support/xmlsec";

describeWith(["xmlsec1"], "a changed feed is refused, or lists exactly what was signed", () => {
  test.each([
    ["by ID", {}],
    ["whole and inclusively", { uri: "", c14n: INCLUSIVE }],
  ])("when signed %s", async (_, options) => {
    const [ek, bok] = await Promise.all([School.create(), School.create("bokskolan.example")]);
    const key = await keyNamed("federation");
    const trust = { certificates: [key.base64], allowSha1: false, only: [] };
    const read = (xml) => trustBySignature(Buffer.from(xml), trust, Date.now(), () => {});
    const forge = (xml) => xml.replace(ek.key.base64, bok.key.base64);
    const feed = signedFeed([ek, bok], key, options);
    const signed = read(feed);
    expect(signed.idps.map(({ descriptor }) => descriptor.certificates)).toEqual([
      [ek.key.base64],
      [bok.key.base64],
    ]);

    const outcomes = new Set();
    const property = fc.property(edits, (list) => {
      const listing = unlessRefused(() => read(applyEdits(feed, list, forge)));
      if (listing) expect(listing).toEqual(signed);
      outcomes.add(Boolean(listing));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
    expect(outcomes.size).toBe(2);
  });
});
