import type { Attributes } from "../identity/attributes";

export const DEMO_DOMAIN = "demoskolan.example";

export interface DemoPerson {
  user: string;
  name: string;
  role: string;
  attributes: Attributes;
}

function person(user: string, givenName: string, sn: string, role: string, more: Attributes): DemoPerson {
  const address = `${user}@${DEMO_DOMAIN}`;
  const identity = { givenName: [givenName], sn: [sn], mail: [address], eduPersonPrincipalName: [address] };
  const school = { o: ["Demoskolan"], sisSchoolUnitCode: ["00000001"] };
  return { user, role, name: `${givenName} ${sn}`, attributes: { ...identity, ...school, ...more } };
}

const pupil = (grade: string, courses: string[]): Attributes => ({
  eduPersonScopedAffiliation: [`student@${DEMO_DOMAIN}`, `member@${DEMO_DOMAIN}`],
  sisSchoolGrade: [grade],
  sisSchoolCourseStudent: courses,
});

const teacher = (courses: string[]): Attributes => ({
  eduPersonScopedAffiliation: [`faculty@${DEMO_DOMAIN}`, `employee@${DEMO_DOMAIN}`],
  sisSchoolCourseTeacher: courses,
});

/** All made up. */
export const PEOPLE = [
  person("alva", "Alva", "Åkesson", "Pupil, grade 4", pupil("4", ["SV4", "MA4"])),
  person("yusuf", "Yusuf", "Lindö", "Pupil, grade 8", pupil("8", ["SV8", "MA8", "FY8"])),
  person("maja", "Maja", "Ekblad", "Teacher", teacher(["SV4", "SV8"])),
  person("tomas", "Tomas", "Bäck", "Teacher", teacher(["MA4", "MA8", "FY8"])),
];
