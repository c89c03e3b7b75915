import fc from "fast-check";

const SNIPPETS = [
  ...["<", ">", '"', "&", "x", " ", "\r", "\0", "\u2028", "&#0;", "&#x41;", "]]>", "<!---->", "<?a b?>"],
  ...[
    "<![CDATA[x]]>",
    "<a/>",
    "<a:b/>",
    ' ID="x"',
    ' xmlns=""',
    ' xmlns="x"',
    ' xmlns:ds="urn:x"',
    ' xml:lang="x"',
  ],
];

const pick = (list, index) => list[index % list.length];
const splice = (text, at, length, inserted) => text.slice(0, at) + inserted + text.slice(at + length);
const tagsIn = (xml) => [...xml.matchAll(/<[^>]+>/g)];
const attributesIn = (xml) => [...xml.matchAll(/ [\w:]+="[^"]*"/g)];

function elementsIn(xml) {
  return [...xml.matchAll(/<([\w:]+)[^>]*?(\/?)>/g)].map(({ 0: tag, 1: name, 2: empty, index }) => {
    const end = empty ? index + tag.length : xml.indexOf(`</${name}>`, index) + name.length + 3;
    return { index, text: xml.slice(index, end) };
  });
}

const afterTag = (xml, index, text) => {
  const tag = pick(tagsIn(xml), index);
  return splice(xml, tag.index + tag[0].length, 0, text);
};

/** Each takes the XML, two arbitrary numbers and a snippet. */
const EDITS = {
  overwrite: (xml, a, b, snippet) => splice(xml, a % xml.length, b % 3, snippet),
  insertAfterTag: (xml, a, _, snippet) => afterTag(xml, a, snippet),
  copyElement: (xml, a, b) => afterTag(xml, a, pick(elementsIn(xml), b).text),
  removeElement(xml, a) {
    const { index, text } = pick(elementsIn(xml).slice(1), a);
    return splice(xml, index, text.length, "");
  },
  moveElement: (xml, a, b) =>
    afterTag(EDITS.removeElement(xml, a), b, pick(elementsIn(xml).slice(1), a).text),
  replaceAttribute(xml, a, b, snippet) {
    const { 0: text, index } = pick(attributesIn(xml), a);
    return splice(xml, index, text.length, pick(["", text.replace(/".*"/, '""'), text + snippet], b));
  },
  forgeCopy: (xml, a, b, _, forge) => afterTag(xml, a, forge(pick(elementsIn(xml), b).text)),
  forge: (xml, _a, _b, _snippet, forge) => forge(xml),
};

const number = fc.noBias(fc.nat(1_000_000));

/** One to three edits of an XML document. */
export const edits = fc.array(
  fc.tuple(fc.constantFrom(...Object.keys(EDITS)), number, number, fc.constantFrom(...SNIPPETS)),
  { minLength: 1, maxLength: 3 },
);

/** `forge` is the change that an attacker wants believed. */
export const applyEdits = (xml, list, forge) =>
  list.reduce((text, [kind, a, b, snippet]) => EDITS[kind](text, a, b, snippet, forge), xml);
