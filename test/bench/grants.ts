import { createHash } from "node:crypto";
import { openDatabase } from "../../src/db/database";
import { findGrant, insertGrant } from "../../src/oidc/tokens/grant-store";
import { locatorOf, randomToken } from "../../src/oidc/tokens/token-format";
import { hashSecret, newSecret } from "../../src/secrets";
import { setUpAppProxy } from "./servers";

/** The load generator keeps the tokens of at most this many grants, taken evenly from the whole table. */
const MOST_IN_USE = 100_000;

/** The order is fixed, and far from the order on disk. */
function scattered(items) {
  const rank = (index) => createHash("sha256").update(`${index}`).digest().readUInt32BE();
  const ranked = items.map((item, index) => [rank(index), item]);
  return ranked.sort(([a], [b]) => a - b).map(([, item]) => item);
}

/** Copies the model's rows through the product's own store functions, each with its own person and secrets. */
function copyGrant(db, model, count) {
  const at = locatorOf(model.refresh_token);
  const grant = findGrant(db, at.grantId);
  const step = Math.ceil(count / MOST_IN_USE);
  const inUse = [];
  for (let index = 0; index < count; index++) {
    const grantId = grant.id - (count - index) * 1000;
    const [accessToken, refreshToken] = [randomToken({ ...at, grantId }), randomToken({ ...at, grantId })];
    const [sub, person] = [newSecret(), newSecret()];
    const tokens = {
      ...grant.tokens,
      accessHash: hashSecret(accessToken),
      refreshHash: hashSecret(refreshToken),
    };
    insertGrant(db, { ...grant, id: grantId, sessionId: grant.sessionId + 1 + index, sub, person, tokens });
    if (index % step === 0) inUse.push({ sub, accessToken, refreshToken });
  }
  // Copied, so that they lie in memory in the order of use. Otherwise the load generator too slows with their number.
  return { claims: grant.claims, grants: JSON.parse(JSON.stringify(scattered(inUse))) };
}

/** A stopped AppProxy whose database has that many copies of one real sign-in's grant. */
export async function setUpWithGrants(school, count, appFlags) {
  const setup = await setUpAppProxy(school, appFlags);
  const server = await setup.serve();
  const model = await setup.app.signIn(school);
  await server.stop();

  const db = openDatabase(setup.proxy.database, Date.now());
  try {
    // Only for this connection. The server sets its own, and turns the journal on again.
    db.sqlite.run("PRAGMA journal_mode = MEMORY; PRAGMA cache_size = -300000");
    return { ...setup, ...(await db.write(() => copyGrant(db, model, count))) };
  } finally {
    db.close();
  }
}
