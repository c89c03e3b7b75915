// The measured work. Each function sends the same to AppProxy and to a peer, and checks the answer.
import { createPublicKey, randomUUID, verify } from "node:crypto";
import { decodeJwt } from "jose";
import { check } from "./load";
import { quickSigner } from "./quick-signer";

const pathOf = (url) => url.slice(url.indexOf("/", "http://".length));

/** A function that gives a JWT's claims, if the server's 2048-bit key signed it for that audience. */
async function jwtReader(url, audience) {
  const { keys } = await (await fetch(`${url}/OIDC/jwks`)).json();
  const key = createPublicKey({ key: keys[0], format: "jwk" });
  check(key.asymmetricKeyDetails.modulusLength === 2048, "the size of the ID token key");
  return (token) => {
    const [header, payload, signature] = token.split(".");
    const isSigned = verify(
      "sha256",
      Buffer.from(`${header}.${payload}`),
      key,
      Buffer.from(signature, "base64url"),
    );
    const claims = decodeJwt(token);
    check(isSigned && claims.iss === url && claims.aud === audience, "the JWT");
    return claims;
  };
}

/**
 * `signIn(connection)` takes a new pupil from the app, through the school, to tokens. It is `start`, which ends
 * with the school's answer in hand, and then `complete`. `extras` may add `parameters` and `attributes`.
 */
export async function signInWork(app, school, extras = {}) {
  const { url } = app.proxy;
  const site = { url, now: Date.now };
  const readIdToken = await jwtReader(url, app.id);
  const finish = quickSigner(school.key);
  const subs = new Set();

  async function start(connection, changes) {
    const nonce = randomUUID();
    const address = app.authorizationUrl({ nonce, idp_hint: school.entityId, ...extras.parameters });
    const asked = (await connection.get(pathOf(address))).expect(303);
    const cookies = asked.headers("set-cookie").map((line) => line.split(";")[0]);
    const attributes = { ...school.person(nonce), ...extras.attributes };
    const said = { attributes, nameId: { value: nonce }, finish, ...changes };
    const form = await school.formFor(site, { location: asked.headers("location")[0] }, said);
    return { nonce, cookie: `cookie: ${cookies.join("; ")}\r\n`, form: `${new URLSearchParams(form)}` };
  }

  async function complete(connection, { nonce, cookie, form }) {
    let [location] = (await connection.post("/Saml2/acs", form)).expect(303).headers("location");
    // AppProxy has one step more, in which it checks that the browser is the one that started.
    if (location.startsWith(url)) {
      [location] = (await connection.get(pathOf(location), cookie)).expect(303).headers("location");
    }

    const exchange = new URLSearchParams({
      grant_type: "authorization_code",
      code: new URL(location).searchParams.get("code"),
      client_id: app.id,
      redirect_uri: app.redirectUri,
      code_verifier: app.verifier,
    });
    const tokens = (await connection.post("/OIDC/token", `${exchange}`)).json();
    const claims = readIdToken(tokens.id_token);
    check(claims.nonce === nonce && claims.sub && !subs.has(claims.sub), "who signed in");
    subs.add(claims.sub);
    return claims;
  }

  return { start, complete, signIn: async (connection) => complete(connection, await start(connection)) };
}

/**
 * Requests that go round the grants, each of which is { sub, accessToken, refreshToken }. With an `audience`, a
 * refresh must give a JWT access token for it.
 */
export async function tokenWork(url, { app, backEnd, claims, grants, audience }) {
  const readIdToken = await jwtReader(url, app.id);
  const readAccessToken = audience && (await jwtReader(url, audience));
  const basic = `authorization: Basic ${btoa(`${backEnd.id}:${backEnd.secret}`)}\r\n`;
  let turn = 0;
  const next = () => grants[turn++ % grants.length];

  return {
    async userInfo(connection) {
      const { sub, accessToken } = next();
      const answer = (
        await connection.get("/OIDC/userinfo", `authorization: Bearer ${accessToken}\r\n`)
      ).json();
      check(answer.sub === sub && answer.name === claims.name, "UserInfo");
    },

    async introspection(connection) {
      const { sub, accessToken } = next();
      const answer = (await connection.post("/OIDC/introspection", `token=${accessToken}`, basic)).json();
      check(answer.active && answer.sub === sub && answer.client_id === app.id, "introspection");
    },

    async refresh(connection) {
      let grant = next();
      while (grant.isRefreshing) grant = next();
      grant.isRefreshing = true;
      const form = `grant_type=refresh_token&client_id=${app.id}&refresh_token=${grant.refreshToken}`;
      const answer = (await connection.post("/OIDC/token", form)).json();
      check(answer.refresh_token && answer.refresh_token !== grant.refreshToken, "rotation");
      grant.accessToken = answer.access_token;
      grant.refreshToken = answer.refresh_token;
      grant.isRefreshing = false;
      return () => {
        check(readIdToken(answer.id_token).sub === grant.sub, "whose token was refreshed");
        if (audience) check(readAccessToken(answer.access_token).sub === grant.sub, "whose JWT it is");
      };
    },
  };
}
