import { scratchFile } from "../../support/scratch";
import { setUpWithGrants } from "../grants";
import { inTurns, saturate } from "../load";
import { setUpOidcProvider } from "../peers";
import { atLeast, compared, figure, note } from "../report";
import { tokenWork } from "../requests";

/** The peer's store slows down as one grant's tokens grow in number, so each grant is refreshed only a few times. */
const GRANTS = 5000;

export const ENDPOINTS = { userInfo: "UserInfo", introspection: "Introspection", refresh: "Refresh" };
const TARGETS = { userInfo: 5, introspection: 5, refresh: 1.2 };

/** For each of the servers, each { server, work }, the median of five rounds on one endpoint, after a warm-up. */
export async function race(contestants, endpoint, seconds) {
  for (const { server, work } of contestants) {
    await saturate(server, work[endpoint], { seconds: 2 * seconds });
  }
  const rounds = contestants.map(
    ({ server, work }) =>
      () =>
        saturate(server, work[endpoint], { seconds }),
  );
  return inTurns(5, rounds);
}

async function startPeerLike({ app, backEnd, claims }) {
  const grantsFile = scratchFile("", "grants.json");
  const clients = {
    app: { id: app.id, redirectUri: app.redirectUri },
    backEnd: { id: backEnd.id, secret: backEnd.secret },
  };
  const { url, serve } = await setUpOidcProvider({ ...clients, claims, grantCount: GRANTS, grantsFile });
  const server = await serve();
  const grants = await Bun.file(grantsFile).json();
  return { server, work: await tokenWork(url, { ...clients, claims, grants }) };
}

export async function tokens(school) {
  const setup = await setUpWithGrants(school, GRANTS);
  const contestants = [
    { server: await setup.serve(), work: await tokenWork(setup.proxy.url, setup) },
    await startPeerLike(setup),
  ];
  const rows = [];
  for (const [endpoint, name] of Object.entries(ENDPOINTS)) {
    const [ours, theirs] = await race(contestants, endpoint, 1.25);
    const micro = (time) => figure(time * 1000, "µs");
    note(
      `${name}, CPU time per request: AppProxy ${micro(ours.cpu)}, oidc-provider ${micro(theirs.cpu)}, ` +
        `the load generator ${micro(ours.ownCpu)}.`,
    );
    rows.push(
      compared(name, "a second", ours.rate, "oidc-provider", theirs.rate, atLeast(TARGETS[endpoint])),
    );
  }
  return rows;
}
