import { scratchFile } from "../../support/scratch";
import { setUpWithGrants } from "../grants";
import { inTurns, middleRound, saturate } from "../load";
import { setUpOidcProvider } from "../peers";
import { atLeast, compared, figure, note } from "../report";
import { tokenWork } from "../requests";
import { WITH_RULE } from "../servers";
import { checkRuleRefuses, ruleCost } from "./sign-in";

/** The peer's store slows down as one grant's tokens grow in number, so each grant is refreshed only a few times. */
const GRANTS = 5000;

export const ENDPOINTS = { userInfo: "UserInfo", introspection: "Introspection", refresh: "Refresh" };
/** Times the peer's rate. A refresh is mostly an RSA signature, which Bun makes slower than Node on some machines. */
const LEAST = { userInfo: 3, introspection: 2.5, refresh: 0.78, jwtRefresh: 0.6 };

/** For each of the servers, each { server, work }, several rounds on one endpoint, after a warm-up. */
export async function race(contestants, endpoint, rounds) {
  const measures = (seconds) =>
    contestants.map(
      ({ server, work }) =>
        () =>
          saturate(server, work[endpoint], { seconds }),
    );
  await inTurns(1, measures(2));
  return inTurns(rounds, measures(1));
}

export const serveGrants = async (setup) => ({
  setup,
  server: await setup.serve(),
  work: await tokenWork(setup.proxy.url, setup),
});

async function startPeerLike({ app, backEnd, claims, audience }) {
  const grantsFile = scratchFile("", "grants.json");
  const clients = {
    app: { id: app.id, redirectUri: app.redirectUri },
    backEnd: { id: backEnd.id, secret: backEnd.secret },
    audience,
  };
  const { url, serve } = await setUpOidcProvider({ ...clients, claims, grantCount: GRANTS, grantsFile });
  const server = await serve();
  const grants = await Bun.file(grantsFile).json();
  return { server, work: await tokenWork(url, { ...clients, claims, grants }) };
}

export async function tokens(school) {
  const setup = await setUpWithGrants(school, GRANTS);
  const ruled = await setUpWithGrants(school, GRANTS, WITH_RULE);
  const contestants = [await serveGrants(setup), await serveGrants(ruled), await startPeerLike(setup)];
  await checkRuleRefuses(ruled, school);
  const rows = [];
  for (const [endpoint, name] of Object.entries(ENDPOINTS)) {
    const [ours, withRule, theirs] = await race(contestants, endpoint, 21);
    const micro = (time) => figure(time * 1000, "µs");
    note(
      `${name}, CPU time per request: AppProxy ${micro(ours.cpu)}, oidc-provider ${micro(theirs.cpu)}, ` +
        `the load generator ${micro(ours.ownCpu)}.`,
    );
    const [ourRate, theirRate] = middleRound("rate", ours, theirs);
    rows.push(
      compared(name, "a second", ourRate, "oidc-provider", theirRate, atLeast(LEAST[endpoint])),
      ruleCost(name, "µs", withRule, ours),
    );
  }
  return rows;
}

export async function jwtRefresh(school) {
  const audience = "https://api.example/";
  const flags = ["--access-token-format", "jwt", "--audience", audience];
  const setup = { ...(await setUpWithGrants(school, GRANTS, flags)), audience };
  const [ours, theirs] = await race([await serveGrants(setup), await startPeerLike(setup)], "refresh", 11);
  const [ourRate, theirRate] = middleRound("rate", ours, theirs);
  const work = "Refresh with a JWT access token";
  return [compared(work, "a second", ourRate, "oidc-provider", theirRate, atLeast(LEAST.jwtRefresh))];
}
