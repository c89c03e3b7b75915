// The demo's schools. Both are made up.
import { withoutCase } from "../../identity/letter-case";
import { generateSamlKey, type NewKey } from "../../instance/key-generation";
import { DEMO_DOMAIN, DEMO_PEOPLE, SAMPLE_DOMAIN, SAMPLE_PEOPLE } from "../people/built-in";
import { accountName, type Person, principalName } from "../people/person";

interface School {
  /** Where it is served. */
  path: string;
  name: { sv: string; en: string };
  domain: string;
  organization?: string;
  /** How it differs from the other, for its login page. */
  sends: string;
  /** The operator's mapping from its groups to roles. */
  roles: Record<string, string>;
  people: Person[];
}

export interface RunningSchool extends School {
  entityId: string;
  /** The proxy's public URL, under which the school is served too. */
  url: string;
  key: NewKey;
}

const DEMO_SCHOOL: School = {
  path: "/demo/school",
  name: { sv: "Demoskolan", en: "Demo School" },
  domain: DEMO_DOMAIN,
  organization: "Demoskolan",
  sends: "Like a school in a federation, it sends roles, grades, courses and groups.",
  roles: {},
  people: DEMO_PEOPLE,
};

const SAMPLE_SCHOOL: School = {
  path: "/demo/sample-school",
  name: { sv: "Provskolan", en: "Sample School" },
  domain: SAMPLE_DOMAIN,
  sends:
    "Like many schools, it sends little more than names and groups. AppProxy makes roles from the groups.",
  roles: { Elever: "student", Pedagoger: "teacher" },
  people: SAMPLE_PEOPLE,
};

/** A key that lasts for one run need not be as long as a real school's, which takes longer to make. */
const KEY_BITS = 2048;

export type Schools = Record<"demo" | "sample", RunningSchool>;

/**
 * Their keys exist only in this process, so no copy of the data can sign for them. Their entity IDs stay those of the
 * first run, since every `sub` depends on them. The developer's `own` people join Demo School.
 */
export async function makeSchools(url: string, firstUrl: string, own: Person[]): Promise<Schools> {
  const taken = new Set(own.map(({ user }) => accountName(user)));
  const run = async (school: School, joining: Person[]): Promise<RunningSchool> => ({
    ...school,
    people: [...joining, ...school.people.filter(({ user }) => !taken.has(user))],
    entityId: firstUrl + school.path,
    url,
    key: await generateSamlKey(school.name.en, Date.now(), KEY_BITS),
  });
  const [demo, sample] = await Promise.all([run(DEMO_SCHOOL, own), run(SAMPLE_SCHOOL, [])]);
  return { demo, sample };
}

export interface Account {
  school: RunningSchool;
  person: Person;
}

export const accountsAt = (schools: Schools): Account[] =>
  Object.values(schools).flatMap((school) => school.people.map((person) => ({ school, person })));

/** By user name first, since siblings may share an e-mail address. */
export function findAccount(schools: Schools, hint: string): Account | undefined {
  const wanted = withoutCase(hint.trim().normalize());
  const accounts = accountsAt(schools);
  const having = (name: (account: Account) => string | undefined) =>
    accounts.find((account) => wanted !== "" && withoutCase(name(account) ?? "") === wanted);
  return (
    having(({ person }) => person.user) ??
    having(({ person, school }) => principalName(person, school.domain)) ??
    having(({ person }) => person.email)
  );
}
