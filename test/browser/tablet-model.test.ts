// Four people at two schools share a tablet, and do things in any order. The model knows who holds it and who has
// left; docs/security.md states what it promises. APPPROXY_TEST_RUNS=10000 plays it at full size.
import { afterAll, beforeAll, expect, test } from "bun:test";
import fc from "fast-check";
import { findMatches } from "../../src/operations/people/matches";
import { signOutUser } from "../../src/operations/people/sign-out";
import { sweep } from "../../src/server/sweep";
import { Agent } from "../support/agent";
import { startQuickProxy } from "../support/quick-proxy";
import { School } from "../support/school";
import { Tablet } from "../support/tablet";

const RUNS = Number(process.env.APPPROXY_TEST_RUNS ?? 120);
const SEED = Number(process.env.APPPROXY_TEST_SEED ?? 2026);
const TIME_LIMIT = 60_000 + RUNS * 1000;

const MINUTE = 60_000;
const MAX_AGE = 600;

/** Lena is a teacher and an administrator. Cleo goes to the second school. */
const NAMES = ["asa", "bo", "lena", "cleo"];

const KINDS = [true, false].flatMap((logout) =>
  [true, false].flatMap((honoursForce) =>
    [{}, { writesCurrentTime: true, isDoubted: true }, { writesCurrentTime: true }].map((clock) => ({
      logout: logout && "Redirect",
      honoursForce,
      ...clock,
    })),
  ),
);

let proxy, hostile, apps;
const schools = [];

const personAt = (school, name, habits) => ({ school, name, types: true, replies: [], ...habits });

beforeAll(async () => {
  const invitations = [];
  proxy = await startQuickProxy(async (proxy) => {
    hostile = await proxy.addSchool(await School.create("other.example", { alwaysSays: "mallory" }));
    for (const [index, kind] of KINDS.entries()) {
      const school = await School.create(`school${index}.example`, { ...kind, key: hostile.key });
      schools.push(await proxy.addSchool(school, ...(kind.isDoubted ? ["--doubt-quick-answers"] : [])));
      invitations.push(
        (await proxy.json("admin", "invite", "--name", `Lena ${index}`, "--role", "admin")).url,
      );
    }
    apps = {
      reading: await proxy.addWebApp("--claims-in-id-token"),
      maths: await proxy.addWebApp("--claims-in-id-token"),
      staff: await proxy.addWebApp("--claims-in-id-token", "--allow", "role=teacher"),
      native: await proxy.addApp("--claims-in-id-token"),
    };
  });
  for (const [index, school] of schools.entries()) {
    const tablet = new Tablet(proxy, [school]);
    const { form } = await tablet.browser.get(invitations[index]);
    const start = await tablet.browser.post(form.action, form.fields);
    expect(await tablet.goOn(start, undefined, personAt(school, "lena"))).toMatchObject({ given: "lena" });
  }
});
afterAll(() => proxy.stop());

const weighted = (weights) =>
  fc.constantFrom(...Object.entries(weights).flatMap(([value, weight]) => Array(weight).fill(value)));

const someone = {
  name: fc.constantFrom(...NAMES),
  types: fc.constantFrom(true, true, true, true, true, false),
  replies: fc.constantFrom(["yes"], ["yes"], ["no", "yes"], ["no"], []),
};

const step = (weight, act, fields) => ({
  weight,
  arbitrary: fc.record({ act: fc.constant(act), ...fields }),
});

const restart = step(1, "restart");
const wait = step(1, "wait", { minutes: fc.constantFrom(20, 20, 20, 9 * 60) });

const anyStep = fc.oneof(
  step(12, "open app", {
    ...someone,
    app: weighted({ reading: 3, maths: 2, staff: 1, native: 2 }),
    how: weighted({
      plain: 9,
      none: 2,
      login: 1,
      consent: 1,
      select_account: 1,
      max_age: 1,
      link: 2,
      hostile: 1,
    }),
  }),
  step(2, "return to tab", someone),
  step(2, "open console", { ...someone, name: fc.constantFrom("lena", "lena", "bo") }),
  step(2, "leave console"),
  step(4, "sign out", {
    token: weighted({ newest: 3, oldest: 2, none: 1 }),
    isInBrowser: fc.constantFrom(true, true, false),
    atSchool: weighted({ done: 2, failed: 1, lost: 1 }),
  }),
  step(2, "sign in at school", { name: someone.name }),
  step(1, "app revokes its tokens"),
  step(1, "sign out at school", { name: someone.name }),
  step(1, "operator signs out", { name: someone.name }),
  step(3, "lose cookies", { named: weighted({ appproxy_: 3, holder: 3, session: 1, signin: 1, school: 1 }) }),
  restart,
  wait,
);

class World {
  /** The last one who was let into an app, until they leave. */
  holder;
  left = new Set();
  /** Who has typed a password at their school, and has since been neither let in nor turned away here. */
  unfinished = new Set();
  departures = 0;
  held = [];
  latest = new Map();
  tabs = [];
  /** The apps that a link to the hostile school was for. */
  linked = new Set();
  questions = 0;

  constructor(first, second) {
    this.schoolOf = (name) => (name === "cleo" ? second : first);
    this.tablet = new Tablet(proxy, [first, second, hostile]);
  }

  leaves(name) {
    this.left.add(name);
    if (this.holder === name) this.holder = undefined;
  }

  /** A departure in this browser ends whatever was going on in it. */
  leavesBrowser(...names) {
    for (const name of names) this.leaves(name);
    this.holder = undefined;
    this.departures++;
  }
}

/** Whether the promise covers this sign-in. Each exception is listed in docs/security.md. */
function isCovered(world, { given, schools }, tab) {
  const school = world.schoolOf(given);
  if (tab && world.unfinished.has(given)) return false;
  if (!school.writesCurrentTime || school.isDoubted || schools.length === 0) return true;
  return world.left.has(given) && !world.hasLostCookies && !world.unfinished.has(given);
}

function checkWhoGotIn(world, seen, { app, how }, tab) {
  const { given, typed, confirmed } = seen;
  const isStaleYes = tab?.page.isQuestion && tab.departures !== world.departures && seen.asked.length === 1;
  const isPresent = typed === given || (confirmed === given && !isStaleYes);
  if (how === "consent") expect(confirmed, "prompt=consent needs a Yes").toBe(given);
  if (how === "max_age" && !tab)
    expect(proxy.now() / 1000 - seen.tokens.claims.auth_time).toBeLessThan(MAX_AGE + 5);
  if (given === "mallory") {
    expect(world.knowsMallory || world.linked.has(app), "a link's school reaches no other app unasked").toBe(
      true,
    );
  } else if (isCovered(world, seen, tab)) {
    expect(isPresent || world.holder === given, `${given} needs a password or a Yes`).toBe(true);
    const { writesCurrentTime, isDoubted } = world.schoolOf(given);
    if (app === "console" && (!writesCurrentTime || isDoubted))
      expect(typed, "a Yes opens no console").toBe(given);
    if (["native", "console"].includes(app) || how === "select_account") {
      expect(isPresent, "holding the browser is not enough here").toBe(true);
    }
  }
}

function checkWhatWasShown(world, seen, { app, how }, person, tab) {
  const [first] = seen.schools;
  expect(seen.status, "nothing fails unexpectedly").not.toBe(500);
  if (how === "none") expect(seen.asked, "prompt=none shows no page").toEqual([]);
  if (tab) return;
  if (first && world.left.has(first.remembered) && world.holder === undefined && !world.hasLostCookies) {
    expect(first.isForced || !world.lastInApp, "a school that remembers someone who left is forced").toBe(
      true,
    );
  }
  if (how !== "consent" && !world.hasFollowedLink) {
    expect(seen.askedAfterTyping, "one who has just typed their password is not asked").toBeFalsy();
  }
  const asksOwnSchool = seen.schools.every(({ school }) => school === person.school);
  if (how === "plain" && person.school.honoursForce && asksOwnSchool && !["staff", "console"].includes(app)) {
    expect(seen.error, "nobody is locked out").toBeUndefined();
  }
}

/** Plays a sign-in from `page` on, checks it, and notes what it changed. */
async function signIn(world, page, request, { name, types, replies }, tab) {
  const person = personAt(world.schoolOf(name), name, { types, replies });
  const seen = await world.tablet.goOn(page, apps[request.app], person);
  const { given, typed, refused, denied, confirmed } = seen;
  const recorded = proxy
    .log()
    .splice(0)
    .filter(({ event }) => event === "sign_in");
  expect(recorded.length, "only a sign-in that an app got is recorded").toBe(seen.tokens ? 1 : 0);
  checkWhatWasShown(world, seen, request, person, tab);

  world.questions += seen.asked.length;
  world.knowsMallory ||= confirmed === "mallory";
  if (denied.length > 0 && !(tab && seen.error && seen.asked.length === 1 && seen.schools.length === 0)) {
    world.leavesBrowser(...denied);
  }
  if (given) checkWhoGotIn(world, seen, request, tab);
  if (typed) {
    world.left.delete(typed);
    world.unfinished.add(typed);
  }
  if (refused) world.leavesBrowser(refused);
  world.unfinished.delete(given ?? refused);
  if (seen.tab) world.tabs.push({ page: seen.tab, request, departures: world.departures });
  if (given) {
    world.left.delete(given);
    if (seen.tokens) Object.assign(world, { holder: given, lastInApp: given });
    else if (world.holder !== given) world.holder = undefined;
  }
  const access = { app: apps[request.app], who: given, ...seen.tokens };
  if (given) world.latest.set(given, access);
  if (seen.tokens) world.held.push(access);
  if (seen.csrf) world.console = { csrf: seen.csrf, who: given };
  return seen;
}

function parametersFor(how, school) {
  if (how === "plain") return {};
  if (how === "max_age") return { max_age: MAX_AGE };
  if (how === "link" || how === "hostile") return { idp_hint: (how === "link" ? school : hostile).entityId };
  return { prompt: how };
}

const works = async ({ app, access_token }) => (await app.userInfo(access_token)).status === 200;

const ACTS = {
  async "open app"(world, { app, how, ...person }) {
    world.hasFollowedLink ||= how === "link" || how === "hostile";
    if (how === "hostile") world.linked.add(app);
    const url = apps[app].authorizationUrl(parametersFor(how, world.schoolOf(person.name)));
    return signIn(world, await world.tablet.browser.get(url), { app, how }, person);
  },

  async "return to tab"(world, person) {
    const tab = world.tabs.shift();
    if (tab) await signIn(world, tab.page, tab.request, person, tab);
  },

  async "open console"(world, person) {
    const page = await world.tablet.browser.post(`${proxy.url}/admin/sign-in`, {});
    await signIn(world, page, { app: "console", how: "plain" }, person);
  },

  async "leave console"(world) {
    if (!world.console) return;
    const { csrf, who } = world.console;
    const page = await world.tablet.browser.post(`${proxy.url}/admin/sign-out`, { csrf });
    expect([303, 401, 403]).toContain(page.status);
    world.leavesBrowser(who);
  },

  async "sign out"(world, { token, isInBrowser, atSchool }) {
    const held = { newest: () => world.held.pop(), oldest: () => world.held.shift(), none() {} }[token]();
    const { app = apps.reading, who, id_token } = held ?? {};
    const wasSignedIn = held && (await works(held));
    const url = app.logoutUrl(held ? { id_token_hint: id_token } : { client_id: app.id });
    const bystanders = held ? [] : world.held.filter((one) => one.who !== world.lastInApp);
    const before = await Promise.all(bystanders.map(works));
    await world.tablet.signOut(url, { browser: isInBrowser ? undefined : new Agent(), atSchool });
    if (held) expect(await works(held), "a sign-out ends the app's tokens").toBe(false);
    expect(await Promise.all(bystanders.map(works)), "no earlier pupil is reached").toEqual(before);
    if (isInBrowser && !held) world.leavesBrowser(world.holder);
    const isLatest = held?.isRevoked && world.latest.get(who) === held;
    if (!wasSignedIn && !isLatest) return;
    // Without the browser, a later session of theirs can look like one on another device.
    const latest = world.latest.get(who);
    const isOtherSession =
      !isInBrowser && latest !== held && (!latest.app || latest.isRevoked || (await works(latest)));
    if (!isOtherSession) world.leaves(who);
  },

  /** No sign-out yet, but the session is now swept as soon as it expires. */
  async "app revokes its tokens"(world) {
    const held = world.held.at(-1);
    if (!held || !(await works(held))) return;
    await held.app.post("/OIDC/revocation", { token: held.refresh_token });
    held.isRevoked = true;
  },

  /** For another service, which we never hear of. */
  "sign in at school"(world, { name }) {
    world.tablet.remember(world.schoolOf(name), name);
    world.left.delete(name);
    world.unfinished.add(name);
  },

  async "sign out at school"(world, { name }) {
    const school = world.schoolOf(name);
    if (world.tablet.remembered.has(school)) await world.tablet.signOutAtSchool(school);
  },

  async "operator signs out"(world, { name }) {
    const operator = { ...proxy.context, actor: "command line" };
    const query = { identifier: `${name}@${world.schoolOf(name).domain}` };
    if (findMatches(operator, query).length === 0) return;
    await signOutUser(operator, query);
    world.leaves(name);
  },

  "lose cookies"(world, { named }) {
    world.tablet.lose(named);
    world.hasLostCookies = true;
  },

  restart: (world) => world.tablet.browser.restart(),

  async wait(_, { minutes }) {
    proxy.advance(minutes * MINUTE);
    await sweep(proxy.context);
  },
};

async function play(world, steps) {
  const results = [];
  for (const { act, ...details } of steps) {
    proxy.advance(10_000);
    proxy.log().splice(0);
    results.push(await ACTS[act](world, details));
  }
  return results;
}

const opens = (name, changes) => ({
  act: "open app",
  name,
  types: true,
  replies: [],
  app: "reading",
  how: "plain",
  ...changes,
});
const signsOut = { act: "sign out", token: "newest", isInBrowser: true, atSchool: "lost" };
const loses = (named) => ({ act: "lose cookies", named });

/** Sequences that a few runs of chance would miss. Each is played at every kind of school. */
const RARE = [
  // Every cookie that tells of a sign-in and a sign-out is lost, but not the one that an older tab needs.
  [
    opens("bo", { types: false }),
    opens("asa"),
    signsOut,
    loses("holder"),
    loses("session"),
    { ...opens("bo"), act: "return to tab" },
  ],
  // The second school still remembers its leaver after someone from the first has taken the browser.
  [opens("cleo"), signsOut, opens("asa"), opens("cleo", { how: "link" })],
  [opens("asa"), { act: "restart" }, { act: "sign in at school", name: "bo" }, opens("asa")],
  [opens("asa"), { act: "restart" }, { act: "operator signs out", name: "asa" }, opens("bo")],
  [{ ...opens("lena"), act: "open console" }, { act: "operator signs out", name: "lena" }, opens("bo")],
  [{ ...opens("lena"), act: "open console" }, { act: "leave console" }, opens("bo")],
  [
    opens("asa"),
    { act: "app revokes its tokens" },
    { act: "wait", minutes: 540 },
    { ...signsOut, isInBrowser: false },
    opens("bo"),
  ],
  [
    opens("lena"),
    { ...opens("lena"), act: "open console" },
    { act: "wait", minutes: 540 },
    { act: "leave console" },
    opens("bo"),
  ],
  [
    opens("asa"),
    { act: "sign in at school", name: "bo" },
    opens("bo", { how: "login", replies: ["yes"] }),
    signsOut,
    { ...signsOut, token: "none" },
  ],
].flatMap((steps) => KINDS.map((_, index) => [index, 0, steps]));

const schoolIndex = fc.nat(KINDS.length - 1);
const worldOf = (first, offset) => new World(schools[first], schools[(first + 1 + offset) % KINDS.length]);

test(
  "nobody gets in as someone else without a password or a Yes",
  async () => {
    let issued = 0;
    const steps = fc.array(anyStep, { minLength: 4, maxLength: 20, size: "max" });
    const property = fc.asyncProperty(
      schoolIndex,
      fc.nat(KINDS.length - 2),
      steps,
      async (first, offset, steps) => {
        issued += (await play(worldOf(first, offset), steps)).filter((seen) => seen?.given).length;
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS + RARE.length, examples: RARE });
    expect(issued).toBeGreaterThan(RUNS);
  },
  TIME_LIMIT,
);

test(
  "a pupil on her own device gets into every web app, and is asked at most once",
  async () => {
    const opensApp = step(4, "open app", { app: fc.constantFrom("reading", "maths") });
    const habits = { name: "asa", how: "plain", types: true, replies: ["yes"] };
    const steps = fc.array(fc.oneof(opensApp, restart, wait), { minLength: 2, maxLength: 8 });
    const property = fc.asyncProperty(
      schoolIndex,
      fc.boolean(),
      steps,
      async (index, isRemembered, steps) => {
        const world = worldOf(index, 0);
        if (isRemembered) world.tablet.remember(schools[index], "asa");
        const results = await play(
          world,
          steps.map((one) => ({ ...habits, ...one })),
        );
        for (const seen of results.filter((result) => result?.schools)) expect(seen.given).toBe("asa");
        expect(world.questions).toBeLessThanOrEqual(isRemembered ? 1 : 0);
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: Math.ceil(RUNS / 4) });
  },
  TIME_LIMIT,
);
