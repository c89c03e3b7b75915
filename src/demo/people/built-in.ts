// All are made up. Apart from the first few, each is a kind of person that breaks apps.
import type { Person } from "./person";

export const DEMO_DOMAIN = "demoskolan.example";
export const SAMPLE_DOMAIN = "provskolan.example";

function named(name: string, about: string): Person {
  const [given_name = "", family_name] = name.split(" ");
  return { user: given_name.toLowerCase(), given_name, family_name, about };
}

function atDemoSchool(name: string, about: string, details: Partial<Person>): Person {
  const person = named(name, about);
  return { ...person, email: `${person.user}@${DEMO_DOMAIN}`, school_unit_codes: ["00000001"], ...details };
}

const pupil = (school_grade: string, courses_as_student: string[], groups: string[]): Partial<Person> => ({
  roles: ["student"],
  school_grade,
  courses_as_student,
  groups,
});

const teacher = (courses_as_teacher: string[], groups: string[]): Partial<Person> => ({
  roles: ["teacher"],
  courses_as_teacher,
  groups,
});

const MANY_GROUPS = Array.from({ length: 150 }, (_, index) => `Undervisningsgrupp ${index + 1}`);

export const DEMO_PEOPLE: Person[] = [
  atDemoSchool("Alva Åkesson", "Pupil, grade 4", pupil("4", ["SV4", "MA4"], ["Klass 4A", "Kören"])),
  atDemoSchool("Yusuf Lindö", "Pupil, grade 8", pupil("8", ["SV8", "MA8", "FY8"], ["Klass 8B", "Elevrådet"])),
  atDemoSchool("Maja Ekblad", "Teacher", teacher(["SV4", "SV8"], ["Arbetslag 1", "Klass 4A"])),
  atDemoSchool("Tomas Bäck", "Teacher", teacher(["MA4", "MA8", "FY8"], ["Arbetslag 2", "Klass 8B"])),
  atDemoSchool("Sixten Ek", "Pupil, no e-mail", { ...pupil("F", [], ["Förskoleklass"]), email: undefined }),
  atDemoSchool("Layla Haddad", "Pupil, name in Arabic", {
    ...pupil("8", ["SV8"], ["Klass 8B"]),
    given_name: "ليلى",
    family_name: "حداد",
  }),
  atDemoSchool("Greta Ljung", "Teacher, 150 groups", teacher(["MU4", "MU8"], MANY_GROUPS)),
  atDemoSchool("Henrik Norén", "Teacher at two units", {
    ...teacher(["ID4"], ["Arbetslag 1"]),
    school_unit_codes: ["00000001", "00000002"],
  }),
  atDemoSchool("Karin Åkesson", "Guardian of two", {
    roles: ["guardian"],
    // No real personal identity number has the birth number 000.
    legal_guardian_for: ["201603140003", "201209020005"],
    school_unit_codes: [],
  }),
  atDemoSchool("Viktor Holm", "Pupil whom an access rule refuses", {
    ...pupil("8", ["SV8"], ["Klass 8B"]),
    isUnlicensed: true,
  }),
];

export const SAMPLE_PEOPLE: Person[] = [
  { ...named("Noor Sjögren", "Pupil, no e-mail"), groups: ["Elever", "Klass 4A"] },
  { ...named("Erik Hägg", "Teacher"), email: `erik@${SAMPLE_DOMAIN}`, groups: ["Pedagoger"] },
];
