import { expect, test } from "bun:test";
import fc from "fast-check";
import { decide } from "../../src/signin/decision/decision";

const MFA = "https://refeds.org/profile/mfa";
const WEB = { type: "web", paused: false, alwaysAuthenticate: false, requiredAcr: [] };
const REQUEST = { redirectUri: "https://app.example/cb", prompt: [], acrValues: [] };
const SESSION = {
  isUsable: true,
  age: 3_600_000,
  contexts: [],
  isExpected: true,
  isHolder: true,
  mayHaveLeft: false,
  isUnconfirmed: false,
  isBlocked: false,
  isAdmitted: true,
  saidYes: false,
};

const typed = { answer: { isFresh: true, took: 6000, authnAge: 100, wasForced: false }, age: 100 };
const atOnce = { answer: { ...typed.answer, took: 300 }, age: 100 };
const forcedAtOnce = { answer: { ...atOnce.answer, wasForced: true }, age: 100 };
const slowlyFromItsSession = { answer: { ...typed.answer, authnAge: 30_000 }, age: 30_000 };
const anHourOld = { answer: { isFresh: false, took: 300, authnAge: 3_600_000, wasForced: true } };
const oldUnforced = { answer: { ...anHourOld.answer, wasForced: false } };
const forgotten = { answer: { ...typed.answer, isOvertaken: true } };
const native = { client: { type: "native" }, request: { redirectUri: "com.example.app:/cb" } };
const nativeUnseen = { ...native, request: { ...native.request, prompt: ["none"] } };
const [held, unknown, left] = ["held", "unknown", "left"].map((browser) => ({ school: { browser } }));
const doubted = ({ school }) => ({ school: { ...school, doubtQuickAnswers: true } });
const other = { isHolder: false };
const prompt = (value) => ({ request: { prompt: [value] } });

function stepIn({ client, request, school = held.school }, candidate) {
  const step = decide({
    client: { ...WEB, ...client },
    request: { ...REQUEST, ...request },
    school,
    candidate: candidate && { ...SESSION, ...candidate },
  });
  return step.because ?? (step.isForced ? "force school" : step.next);
}

test.each([
  ["nobody is signed in", {}, undefined, "ask school"],
  ["a session", {}, {}, "issue"],
  ["a session that lacks what the app needs", {}, { isUsable: false }, "ask school"],

  ["a session whose person does not hold the browser", held, other, "ask school"],

  ["a held browser, and the holder's old sign-in", held, oldUnforced, "issue"],
  ["a held browser, and someone else's old sign-in", held, { ...oldUnforced, ...other }, "ask person"],
  ["a held browser, and at once someone else", held, { ...atOnce, ...other }, "ask person"],
  ["a held browser, and someone else's password", held, { ...typed, ...other }, "issue"],
  ["a held browser, and someone else unseen", prompt("none"), { ...typed, ...other }, "login_required"],

  ["an unknown browser", unknown, undefined, "ask school"],
  ["an unknown browser, and a password", unknown, { ...typed, ...other }, "issue"],
  ["an unknown browser, and an old sign-in", unknown, { ...oldUnforced, ...other }, "ask person"],
  ["an unknown browser, and a script", unknown, { ...atOnce, ...other }, "issue"],
  ["the same where quick answers are doubted", doubted(unknown), { ...atOnce, ...other }, "ask person"],
  ["a password where quick answers are doubted", doubted(unknown), { ...typed, ...other }, "issue"],
  ["the same script for a native app", { ...unknown, ...native }, { ...atOnce, ...other }, "ask person"],
  ["an unknown browser unseen", { ...unknown, ...prompt("none") }, { ...atOnce, ...other }, "login_required"],
  ["an unknown browser, and a forgotten tab", unknown, { ...forgotten, ...other }, "ask person"],

  ["a left browser", left, undefined, "force school"],
  ["a left browser, and a password", left, { ...typed, ...other, mayHaveLeft: true }, "issue"],
  ["a left browser, and an old sign-in", left, { ...anHourOld, ...other }, "ask person"],
  [
    "a left browser, and at once the leaver",
    left,
    { ...forcedAtOnce, ...other, mayHaveLeft: true },
    "ask person",
  ],
  ["a left browser, and at once someone else", left, { ...forcedAtOnce, ...other }, "issue"],
  ["the same where quick answers are doubted", doubted(left), { ...forcedAtOnce, ...other }, "ask person"],
  ["a left browser, and a forgotten tab", left, { ...forgotten, ...other }, "ask person"],
  ["a left browser, and a Yes", left, { ...anHourOld, ...other, saidYes: true }, "issue"],
  ["a left browser under prompt=none", { ...left, ...prompt("none") }, undefined, "login_required"],

  ["a link's session", {}, { isUnconfirmed: true }, "ask person"],
  ["a link's session, and a slow answer", {}, { ...typed, isUnconfirmed: true }, "ask person"],
  ["a link's session under prompt=none", prompt("none"), { isUnconfirmed: true }, "login_required"],

  ["a native app and a session", native, {}, "ask person"],
  ["a native app and a password", native, typed, "issue"],
  ["a native app and an answer too fast to type", native, atOnce, "ask person"],
  [
    "a native app and a slow answer about a sign-in before it asked",
    native,
    slowlyFromItsSession,
    "ask person",
  ],
  ["a native app with an https address", { client: native.client }, {}, "issue"],
  ["a native app under prompt=none", nativeUnseen, {}, "interaction_required"],
  ["select_account and a session", prompt("select_account"), {}, "ask school"],
  ["select_account and an old sign-in", prompt("select_account"), anHourOld, "ask person"],
  ["select_account and a password", prompt("select_account"), typed, "issue"],
  ["prompt=consent, even after a password", prompt("consent"), typed, "ask person"],

  ["prompt=login and a session", prompt("login"), {}, "force school"],
  ["prompt=login and an old sign-in", prompt("login"), anHourOld, "not_fresh"],
  ["max_age and an older session", { request: { maxAge: 60 } }, {}, "force school"],
  ["max_age and an older sign-in", { request: { maxAge: 60 } }, anHourOld, "not_fresh"],
  ["max_age and a younger sign-in", { request: { maxAge: 86_400 } }, anHourOld, "issue"],
  ["a wish for two-factor and a session", { request: { acrValues: [MFA] } }, {}, "ask school"],
  ["a wish for two-factor and a password", { request: { acrValues: [MFA] } }, typed, "issue"],
  ["a demand for two-factor and a password", { request: { essentialAcr: [MFA] } }, typed, "weak_context"],
  ["the operator's demand and a password", { client: { requiredAcr: [MFA] } }, typed, "weak_context"],
  ["another person than the app named", {}, { ...typed, isExpected: false }, "other_person"],

  ["a paused app", { client: { paused: true } }, {}, "paused"],
  ["a name that is not the account's", {}, { ...typed, isMismatch: true }, "mismatch"],
  ["a blocked person", {}, { isBlocked: true }, "blocked"],
  ["a person whom no rule admits", {}, { isAdmitted: false }, "not_admitted"],
  ["the same in doubt, unseen", prompt("none"), { isAdmitted: false, isUnconfirmed: true }, "login_required"],
])("%s", (_, situation, candidate, expected) => expect(stepIn(situation, candidate)).toBe(expected));

test("whatever else holds, a bar is never passed and prompt=none never asks the person", () => {
  const flags = [
    "isUsable",
    "isExpected",
    "isHolder",
    "isMismatch",
    "mayHaveLeft",
    "isUnconfirmed",
    "isBlocked",
    "isAdmitted",
    "saidYes",
  ];
  const anyCandidate = fc.record(Object.fromEntries(flags.map((flag) => [flag, fc.boolean()])));
  const anyAnswer = fc.constantFrom({}, typed, atOnce, forcedAtOnce, anHourOld);
  const anyPrompt = fc.constantFrom("none", "login", "consent", "select_account", "");
  const holds = (candidate, answer, value, isNative, { school }) => {
    const { client, request } = isNative ? native : {};
    const situation = { client, request: { ...request, prompt: [value] }, school };
    const step = stepIn(situation, { ...candidate, ...answer });
    const { isUsable, isExpected, isBlocked, isAdmitted } = candidate;
    if (!isUsable || !isExpected || isBlocked || candidate.isMismatch || !isAdmitted)
      expect(step).not.toBe("issue");
    if (value === "none") expect(["ask person", "force school"]).not.toContain(step);
  };
  fc.assert(
    fc.property(
      anyCandidate,
      anyAnswer,
      anyPrompt,
      fc.boolean(),
      fc.constantFrom(held, unknown, left),
      holds,
    ),
    {
      seed: 9,
      numRuns: 2000,
    },
  );
});
