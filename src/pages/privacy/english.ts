// For a parent who knows nothing of how sign-ins work. Facts only: it must claim no legal compliance.

const count = (unit: string) => (amount: number) => `${amount} ${unit}${amount === 1 ? "" : "s"}`;
const [days, hours] = [count("day"), count("hour")];

/** What each standard claim tells. Claims that tell the same thing have the same words, and are said once. */
const details = {
  given_name: "first name",
  family_name: "surname",
  name: "full name",
  preferred_username: "user name at school",
  eduperson_principal_name: "user name at school",
  email: "e-mail address",
  email_verified: "e-mail address",
  phone_number: "phone number",
  address: "home address",
  roles: "role (such as pupil or teacher)",
  eduperson_affiliation: "role (such as pupil or teacher)",
  eduperson_scoped_affiliation: "role (such as pupil or teacher)",
  groups: "classes and groups",
  eduperson_entitlement: "permissions from the school",
  eduperson_assurance: "how well the school has checked who you are",
  organization: "who runs your school",
  organization_number: "who runs your school",
  school_unit_codes: "part of the school",
  departments: "part of the school",
  school_grade: "school year",
  courses_as_student: "courses that you take",
  courses_as_teacher: "courses that you teach",
  personal_identity_number: "personal identity number",
  birthdate: "date of birth",
  gender: "gender",
  legal_guardian_for: "identity numbers of children whose guardian you are",
};

export const english = {
  title: "About your details",
  lead: (service: string) =>
    `${service} lets you sign in to apps with your school account. You type your password at your school. It never reaches this service or the apps.`,
  source:
    "This page is made from the service's settings as they are now. If you are a parent, “you” also means your child.",
  details,
  apps: {
    heading: "What each app gets",
    none: "No app uses this service yet.",
    every:
      "An app gets nothing until you sign in to it. It then gets a code that stands for you, which school you come from, and when and how you signed in. It can also get the details below, if your school sends them.",
    nothingMore: "Nothing more.",
    gets: (list: string) => `Can get: ${list}.`,
    own: (name: string) => `“${name}” from the school`,
    someGroups: "some of your classes and groups",
    madeUp: "It gets a made-up user name or e-mail address where it may not have your real one.",
    sameCode: (apps: string) => `It knows you by the same code as ${apps}.`,
    seenBy: (servers: string) => `The app can let these servers read the same details: ${servers}.`,
    staysFor: (life: number) => `It can fetch them again for up to ${days(life)} after you sign in.`,
    outlastsSignOut: "That goes on after you sign out here.",
    ownCopies:
      "Each app decides what it does with what it gets, and how long it keeps it. Ask the app's provider.",
  },
  stored: {
    heading: "What is stored here, and for how long",
    codes:
      "Some things are stored only as a code. Your name cannot be read from a code, but those who run this service can use it to look you up.",
    answer: "What your school says about you, while a sign-in is under way",
    answerLife: "At most 30 minutes.",
    session: "Your sign-in, with the details that the apps above can get",
    sessionLife: (life: number) => `${hours(life)}, or until you sign out.`,
    rules: "What decides which apps you may use, such as your role, school year or group",
    rulesLife: "As long as your sign-in here, or in the app.",
    grant: "For each app that you use: the details that it got",
    grantLife: (life: number) => `While you are signed in to that app, at most ${days(life)}.`,
    schoolName: "The school's own code or user name for you, to sign you out there",
    schoolNameLife: "Up to a day after your last sign-in to an app has ended.",
    events: "When you signed in, signed out or were refused, with the app, the school and a code for you",
    browser: "A code for whoever last used this browser, so that the next person does not get in as you",
    aliases: "Codes for your user name and e-mail address, so that staff can find your details",
    afterLastUse: (life: number) => `Up to ${days(life)} after the last use.`,
    forDays: (life: number) => `${days(life)}.`,
    mismatch: "If you were refused because someone else had your user name before: codes for your account",
    record:
      "At some schools, or after a change of user name: codes that keep someone else with your name out of your accounts",
    recordLife: "With no time limit, even if the rest is erased.",
    block: "If you are blocked: the name that staff typed, their note, and codes for you",
    blockLife: "Until the block is lifted. Erasing removes only the name and the note.",
    backups: "Backups of all this",
    backupsLife: (life: number) => `Each daily backup is normally deleted after ${days(life)}.`,
    encrypted: "They are encrypted.",
    otherCopies: "Copies that staff make are kept until they delete them.",
    address: "Your IP address is written down only if far too many sign-ins come from it at once.",
  },
  cookies: {
    heading: "Cookies",
    lead: "This service uses no cookies for advertising or statistics. These are used to sign you in:",
    session: "Your sign-in: until the browser closes.",
    underWay: "A sign-in that is under way: at most a day.",
    holder: "A random code that tells this browser from others: 400 days.",
    choices: "Your school and your language: a year.",
  },
  questions: {
    heading: "Questions",
    runBy: (organization: string) => `The service is run by ${organization}.`,
    ask: "Those who run the service can give you a copy of what is stored about you here, and can erase it. Erasing does not reach the apps or earlier backups.",
    askSchool: "Ask your school whom to contact.",
    statement: "Read the privacy statement",
  },
};

export type PrivacyTexts = typeof english;
