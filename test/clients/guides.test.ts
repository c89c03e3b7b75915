// The apps in docs/app-guides.md that cannot run here, played from what their source sends.
import { afterAll, beforeAll, expect, test } from "bun:test";
import { decodeJwt } from "jose";
import { Agent } from "../support/agent";
import { App, addressForApp, answerIn } from "../support/app";
import { startProxy } from "../support/proxy";
import { OID, School } from "../support/school";
import { logoutResponse, sendLogout } from "../support/school-logout";
import { until } from "../support/scratch";
import { GUIDES, withPresets } from "./guide-text";

const preset = (name, url) => ["--preset", name, "--app-url", url];
const webApp = (redirectUri, afterLogout) => [
  ...["--name", "App", "--type", "web", "--scope", "profile email"],
  ...["--redirect-uri", redirectUri, "--post-logout-uri", afterLogout],
];

const FLAGS = {
  Moodle: preset("moodle", "https://moodle.school.example"),
  // A sign-out must not call the made-up host.
  Nextcloud: [...preset("nextcloud", "https://cloud.school.example"), "--backchannel-logout-uri", ""],
  Canvas: webApp(
    "https://canvas.school.example/login/oauth2/callback",
    "https://canvas.school.example/login",
  ),
  Grafana: webApp(
    "https://grafana.school.example/login/generic_oauth",
    "https://grafana.school.example/login",
  ),
  Supabase: webApp("https://project.example/auth/v1/callback", "https://reading.example/"),
  "ASP.NET Core": webApp(
    "https://reading.example/signin-oidc",
    "https://reading.example/signout-callback-oidc",
  ),
};

const PUPIL = { name: "Åsa Öberg", email: "asa@mail.ekskolan.example" };
const SCOPE = "openid profile email";
const NO_PKCE = { code_challenge: undefined, code_challenge_method: undefined };
const NEXTCLOUD_CLAIMS = { email: null, name: null, quota: null, groups: null };

/** `sends` changes the sign-in's parameters, and `leaves` gives the sign-out's. */
const PLAYED = {
  Moodle: {
    returnsTo: "https://moodle.school.example/auth/oidc/",
    sends: { ...NO_PKCE, response_mode: "form_post", resource: "https://graph.microsoft.com" },
    leaves: (id_token_hint) => ({ id_token_hint, post_logout_redirect_uri: "https://moodle.school.example" }),
  },
  Nextcloud: {
    returnsTo: "https://cloud.school.example/index.php/apps/user_oidc/code",
    sends: { claims: JSON.stringify({ id_token: NEXTCLOUD_CLAIMS, userinfo: NEXTCLOUD_CLAIMS }) },
    leaves: (id_token_hint, client_id) => ({
      id_token_hint,
      client_id,
      post_logout_redirect_uri: "https://cloud.school.example/",
    }),
  },
  Canvas: {
    sends: NO_PKCE,
    leaves: (id_token_hint, client_id) => ({
      id_token_hint,
      client_id,
      post_logout_redirect_uri: "https://canvas.school.example/login",
    }),
  },
  Grafana: {
    sends: { nonce: undefined },
    leaves: (id_token_hint) => ({
      id_token_hint,
      post_logout_redirect_uri: "https://grafana.school.example/login",
    }),
  },
  Supabase: {
    sends: { nonce: undefined },
    leaves: (_, client_id) => ({ client_id, post_logout_redirect_uri: "https://reading.example/" }),
  },
  "ASP.NET Core": {
    sends: { response_mode: "form_post", "x-client-SKU": "ID_NET8_0" },
    leaves: (id_token_hint) => ({
      id_token_hint,
      post_logout_redirect_uri: "https://reading.example/signout-callback-oidc",
    }),
  },
};

let proxy, school;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create("ekskolan.example", { logout: "Redirect" }));
});
afterAll(() => proxy.stop());

/** Registers the app, and signs in as it does. */
async function follow(guide, response) {
  const app = new App(proxy, await proxy.json("client", "add", ...FLAGS[guide]));
  app.redirectUri = PLAYED[guide].returnsTo ?? app.redirectUri;
  const agent = new Agent();
  const parameters = { scope: SCOPE, ...PLAYED[guide].sends };
  const answer = answerIn(await app.visit(school, { agent, parameters, response }));
  const verifier = "code_challenge" in parameters ? undefined : app.verifier;
  const { body } = await app.redeem(answer.code, { code_verifier: verifier });
  return { app, agent, answer, ...body, claims: decodeJwt(body.id_token) };
}

test("the guides say what the presets do (if not, run guide-text.ts)", async () => {
  const page = await GUIDES.text();
  expect(page).toContain("## Moodle");
  expect(page).toBe(withPresets(page.replace("## Moodle", "")));
});

test.each(Object.keys(PLAYED))(
  "%s gets the name and address in the ID token, and signs out",
  async (guide) => {
    const { app, agent, claims, id_token, access_token } = await follow(guide);
    expect(claims).toMatchObject(PUPIL);

    const leaving = PLAYED[guide].leaves(id_token, app.id);
    let page = await agent.get(app.logoutUrl(leaving));
    if (!leaving.id_token_hint) page = await agent.post(page.form.action, page.form.fields);
    const location = page.location ?? page.links.find(({ href }) => href.startsWith(school.sloUrl)).href;
    const back = await sendLogout(proxy, agent, "Redirect", logoutResponse(proxy, school, { location }));
    expect(addressForApp(back)).toBe(leaving.post_logout_redirect_uri);
    expect((await app.userInfo(access_token)).status).toBe(401);
  },
);

test("Moodle can take and store what it gets, also for a pupil without an address", async () => {
  const { [OID.mail]: _, ...attributes } = school.person();
  const { app, agent, answer, claims, id_token } = await follow("Moodle", { attributes });
  const { code, session_state } = answer;
  // It refuses other characters in a code, and has room for 36 in a session id and 100, in lower case, in a user name.
  expect(code).toMatch(/^[\w.+/=-]+$/);
  expect(session_state).toMatch(/^[\w-]{1,36}$/);
  expect(claims).toMatchObject({
    given_name: "Åsa",
    family_name: "Öberg",
    email: expect.stringMatching(/@.*\.invalid$/),
    preferred_username: expect.stringMatching(/^[a-z0-9_.@-]{1,100}$/),
  });
  // It reads the header as plain base64.
  expect(id_token.split(".")[0]).not.toMatch(/[_-]/);

  const frame = new URL((await agent.get(app.logoutUrl({ id_token_hint: id_token }))).frames[0]);
  expect([frame.pathname, frame.searchParams.get("sid")]).toEqual(["/auth/oidc/logout.php", session_state]);
});

test("Moodle's user names stay when it is allowed eppn later, and undoing that is warned of", async () => {
  const { app, claims } = await follow("Moodle");
  const userName = async () => (await app.signIn(school)).claims.preferred_username;
  expect((await proxy.json("client", "update", app.id, "--scope", "profile email eppn")).warnings).toEqual(
    [],
  );
  expect(await userName()).toBe(claims.preferred_username);

  const { warnings } = await proxy.json("client", "update", app.id, "--withhold", "");
  expect(warnings).toEqual([expect.stringContaining("may lose their account")]);
  expect(await userName()).toBe("asa@ekskolan.example");
});

test("Nextcloud is told of a sign-out at the address that it makes from the provider's name", async () => {
  const told = [];
  using cloud = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      told.push([
        new URL(request.url).pathname,
        decodeJwt((await request.formData()).get("logout_token")).sid,
      ]);
      return new Response();
    },
  });
  const registered = await proxy.json("client", "add", ...preset("nextcloud", cloud.url.href));
  const [app, agent] = [new App(proxy, registered), new Agent()];
  const { claims } = await app.signIn(school, { agent });
  const other = await proxy.addWebApp();
  await agent.get(other.logoutUrl({ id_token_hint: (await other.signIn(school, { agent })).id_token }));
  const provider = registered.setup[0].code.match(/user_oidc:provider (\S+)/)[1];
  expect(await until("the logout token", () => told[0])).toEqual([
    `/index.php/apps/user_oidc/backchannel-logout/${provider}`,
    claims.sid,
  ]);
});
