import { App, answerIn } from "../../support/app";
import { OID } from "../../support/school";
import { check, inTurns, median, middleRound, repeat, saturate } from "../load";
import { setUpPolis } from "../peers";
import { memory } from "../processes";
import { atLeast, atMost, compared, figure, note } from "../report";
import { signInWork } from "../requests";
import { setUpAppProxy, WITH_RULE } from "../servers";

const CONNECTIONS = 8;
/** Both JavaScript engines need about this many before their compilers are done. */
const WARM_UP = 1000;

/** A running Polis that trusts the school, and an app registered there. */
export async function startPolisFor(school) {
  const polis = await setUpPolis();
  const server = await polis.serve();
  const redirectUrl = "https://app.example/cb";
  const registration = { tenant: "school", product: "app", rawMetadata: school.metadata() };
  const body = new URLSearchParams({ ...registration, redirectUrl, defaultRedirectUrl: redirectUrl });
  const { clientID } = await (await fetch(`${polis.url}/connections`, { method: "POST", body })).json();
  return { polis, server, app: new App(polis, { client_id: clientID, redirect_uris: [redirectUrl] }) };
}

/** Gives a function that measures one round. */
export async function warmedUp(server, { signIn }, warmUp = WARM_UP) {
  await repeat(server, CONNECTIONS, (count) => count < warmUp, signIn);
  return () => saturate(server, signIn, { seconds: 1.5, connections: CONNECTIONS });
}

/** So that a figure "with an access rule" cannot come from a rule that does nothing. */
export async function checkRuleRefuses({ app }, school) {
  const attributes = { [OID.eppn]: `nobody@${school.domain}` };
  check(
    !answerIn(await app.visit(school, { response: { attributes } }))?.code,
    "a person without a role got in",
  );
}

export function ruleCost(work, unit, ruled, open) {
  const [withRule, without] = middleRound("cpu", ruled, open).map((ms) => (unit === "µs" ? ms * 1000 : ms));
  return compared(`${work} with an access rule, CPU time`, unit, withRule, "no rule", without, atMost(1.1));
}

export function besidePolis(work, ours, polis, limit) {
  const [ourTime, theirTime] = middleRound("cpu", ours, polis);
  return compared(`${work}, CPU time`, "ms", ourTime, "Polis", theirTime, limit);
}

export async function signIn(school) {
  const setups = [await setUpAppProxy(school), await setUpAppProxy(school, WITH_RULE)];
  const contestants = [];
  for (const { app, serve } of setups) contestants.push({ app, server: await serve() });
  await checkRuleRefuses(setups[1], school);
  contestants.push(await startPolisFor(school));

  const rounds = contestants.map(async ({ server, app }) => warmedUp(server, await signInWork(app, school)));
  const [ours, withRule, theirs] = await inTurns(11, await Promise.all(rounds));
  const [ourRate, theirRate] = middleRound("rate", ours, theirs);
  return [
    compared("Whole sign-in", "a second", ourRate, "Polis", theirRate, atLeast(3)),
    besidePolis("Whole sign-in", ours, theirs, atMost(0.42)),
    ruleCost("Sign-in", "ms", withRule, ours),
  ];
}

/** Garbage collection makes a saw-tooth, so each quarter of the run is judged by the median of its samples. */
export async function memoryGrowth(school) {
  const { app, serve } = await setUpAppProxy(school);
  const server = await serve();
  const { signIn } = await signInWork(app, school);
  const quarters = [];
  while (quarters.length < 4) {
    const samples = [];
    const timer = setInterval(() => samples.push(memory(server.pid)), 500);
    await repeat(server, CONNECTIONS, (count) => count < 5000, signIn).finally(() => clearInterval(timer));
    quarters.push(median(samples));
  }
  note(
    `Memory in each quarter of 20,000 sign-ins: ${quarters.map((size) => figure(size, "MB")).join(", ")}.`,
  );
  return [
    compared(
      "Memory, sign-ins 15,001 to 20,000",
      "MB",
      quarters[3],
      "5,001 to 10,000",
      quarters[1],
      atMost(1.1),
    ),
  ];
}
