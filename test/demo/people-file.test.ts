import { describe, expect, test } from "bun:test";
import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { readPeople } from "../../src/demo/people/file";

const read = (content) => readPeople("people", Buffer.from(content)).people;

const CSV =
  'user;given_name;family_name;roles;groups;school_grade\nasa;Åsa;Öberg;student;"7A; Kören";7\nbo;Bo;Ek;teacher, staff;;\n';
const PEOPLE = [
  {
    user: "asa",
    given_name: "Åsa",
    family_name: "Öberg",
    roles: ["student"],
    groups: ["7A", "Kören"],
    school_grade: "7",
  },
  { user: "bo", given_name: "Bo", family_name: "Ek", roles: ["teacher", "staff"] },
];

describe("a file of people", () => {
  test.each([
    ["CSV with semicolons", CSV],
    ["CSV with a byte-order mark and CRLF", `\ufeff${CSV.replaceAll("\n", "\r\n")}`],
    ["CSV in Windows-1252", Buffer.from(CSV, "latin1")],
    ["UTF-16 with tabs", Buffer.from(`\ufeff${CSV.replace(/;(?! )/g, "\t")}`, "utf16le")],
    ["CSV with commas", CSV.replace("teacher, staff", "teacher|staff").replace(/;(?! )/g, ",")],
    ["CSV with decomposed letters", CSV.normalize("NFD")],
    ["CSV under a title, with empty rows", `sep=;\nKlass 7A;;\n\n${CSV};;;;;\n\n`],
    [
      "CSV in Swedish",
      "Användarnamn;Förnamn;Efternamn;Roll;Klass;Årskurs\nasa;Åsa;Öberg;Elev;7A, Kören;åk 7\nbo;Bo;Ek;Lärare, personal\n",
    ],
    ["JSON", JSON.stringify(PEOPLE, null, 2)],
    [
      "JSON with a number and a null",
      JSON.stringify([{ ...PEOPLE[0], school_grade: 7, email: null }, PEOPLE[1]]),
    ],
    ["JSON Lines", PEOPLE.map((person) => JSON.stringify(person)).join("\n")],
  ])("is read as %s", (_, content) => {
    expect(read(content)).toEqual(PEOPLE);
  });

  test("may name people by their address alone", () => {
    expect(read("E-post\nasa@skola.example")).toEqual([
      { user: "asa@skola.example", email: "asa@skola.example" },
    ]);
  });

  test.each([
    ["user;roles\na;student\n\nb;rektor", 'line 4: "rektor" is no role'],
    ['user;groups\na;"7A\n7B"\n;7C', "line 4: It has no user name"],
    ["user\na\nA", 'line 3: The user "A" is on line 2 too'],
    ["user;grupp;klass\na;1;2", 'line 2: Two headings, one of them "klass", mean groups'],
    ["user,groups\na,7A,7B", "line 2: It has a value under no heading"],
    ['user;name\na;A\nb;"B\nc;C', "line 3: A quotation mark"],
    ["user;legal_guardian_for\na;2,01603E+11", 'line 2: "2" is not 12 digits'],
    ["user;unit\na;1234567", 'line 2: "1234567" is not 8 digits'],
    ["user;grade\na;7\nSumma;7", 'line 3: "Summa" looks like'],
    ["user;grade\na;sjuan", 'line 2: "sjuan" is no grade'],
    ["user;name\na;A\u0007", "line 2: name must be one line"],
    ["user;name\na;Ã…sa", "line 2: Its letters are garbled"],
    ["asa;Åsa", "line 1: No line has the heading user"],
    ["user\n", "has no people"],
    [Buffer.from("user;name\na;Bj\x9arn", "latin1"), "neither UTF-8 nor Windows-1252"],
    ["PK\u0003\u0004\u0000", "is not CSV or JSON"],
    ['[\n{"user": "a", "name": "}"},\n{"user": "b", "name": ["B"]}\n]', "line 3: name must be text"],
    ['[\n{"user": "a"},\n{"user": b}\n]', "line 3: It is not valid JSON"],
    ['[\n{"user": "a"},\n', "not one list of people"],
    ['[{"user": "a"}, "b"]', "not one list of people"],
  ])("is refused with the line and the cause: %j", (content, cause) => {
    expect(() => read(content)).toThrow(cause);
  });

  test("has its other fields named, and not read", () => {
    expect(readPeople("people", Buffer.from("user;Telefon;grupps\na;070;7A"))).toEqual({
      people: [{ user: "a" }],
      unread: ["Telefon", "grupps"],
    });
  });

  test("has all its bad rows named at once", () => {
    expect(() => read("user;roles\na;x\nb;student\nc;y")).toThrow(/line 2: .*\n.*line 4: /);
  });

  test("gives back any names that were written to it", () => {
    const name = fc.stringMatching(/^[A-Zå"'][a-zäö ,;"'|{}[\]\\<&]{0,12}[a-zé"]$/);
    const written = fc.tuple(
      fc.array(name, { minLength: 1 }),
      fc.constantFrom(";", ",", "\t"),
      fc.constantFrom("utf8", "latin1"),
    );
    fc.assert(
      fc.property(written, ([names, delimiter, encoding]) => {
        const people = names.map((name, index) => ({ user: `u${index}`, name }));
        for (const text of [stringify(people, { header: true, delimiter }), JSON.stringify(people)]) {
          expect(read(Buffer.from(text, encoding))).toEqual(people);
        }
      }),
      { seed: 19, numRuns: 300 },
    );
  });
});
