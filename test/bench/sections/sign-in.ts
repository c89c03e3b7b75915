import { App } from "../../support/app";
import { inTurns, median, repeat, saturate } from "../load";
import { setUpPolis } from "../peers";
import { memory } from "../processes";
import { atMost, compared, figure, note } from "../report";
import { signInWork } from "../requests";
import { setUpAppProxy } from "../servers";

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

async function warmedUp(server, app, school) {
  const { signIn } = await signInWork(app, school);
  await repeat(server, CONNECTIONS, (count) => count < WARM_UP, signIn);
  return () => saturate(server, signIn, { seconds: 2.5, connections: CONNECTIONS });
}

export async function signIn(school) {
  const { app, serve } = await setUpAppProxy(school);
  const peer = await startPolisFor(school);
  const rounds = [warmedUp(await serve(), app, school), warmedUp(peer.server, peer.app, school)];
  const [ours, theirs] = await inTurns(5, await Promise.all(rounds));
  note(`Sign-ins a second: AppProxy ${figure(ours.rate)}, Polis ${figure(theirs.rate)}.`);
  return [compared("Whole sign-in, server CPU time", "ms", ours.cpu, "Polis", theirs.cpu, atMost(1 / 3))];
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
