import { inTurns } from "../load";
import { memory } from "../processes";
import { atMost, compared } from "../report";
import { setUpAppProxy } from "../servers";
import { startPolisFor } from "./sign-in";

/** Long enough for the first round of background work. */
const SETTLING = 2000;

export async function idleMemory(server) {
  await Bun.sleep(SETTLING);
  return memory(server.pid);
}

export const startAndIdle = (setup) => async () => {
  const server = await setup.serve();
  const idle = await idleMemory(server);
  await server.stop();
  return { time: server.startTime, idle };
};

/** Its first start, which makes its tables and keys, is not the one that is timed. */
export async function stoppedPolisFor(school) {
  const { polis, server } = await startPolisFor(school);
  await server.stop();
  return polis;
}

export async function start(school) {
  const setups = [await setUpAppProxy(school), await stoppedPolisFor(school)];
  const [ours, theirs] = await inTurns(3, setups.map(startAndIdle));
  return [
    compared("Start to first answer", "ms", ours.time, "Polis", theirs.time, atMost(1 / 5)),
    compared("Idle memory", "MB", ours.idle, "Polis", theirs.idle, atMost(1 / 2)),
  ];
}
