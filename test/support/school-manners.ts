// Test schools that behave as Google Workspace and Entra ID are documented, or reported, to. They are imitations:
// only their entity IDs name the real hosts, and every address in their metadata is on loopback.
//
// Each is a site with a login page and a session cookie, for Chromium or for an Agent (`signIn`). Each is also a
// School, so `app.signIn(school, { response: school.says("bo") })` skips the site. A test changes `school.app` where
// the school's administrator would change the product's settings, and `school.accounts` where they would its directory.
import { randomUUID } from "node:crypto";
import { escapeXml, messageIn, NAME_ID, School } from "./school";
import { logoutAddress, logoutResponse } from "./school-logout";

const CLASSES = "urn:oasis:names:tc:SAML:2.0:ac:classes:";
const SOAP = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/";
const MICROSOFT = "http://schemas.microsoft.com/";

/** A group has the same object ID wherever it is named. */
export const objectIdOf = (name) =>
  Bun.CryptoHasher.hash("md5", name, "hex").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");

/** By user name. Any password is right. */
const newAccounts = () =>
  Object.fromEntries(
    [
      ["anna", "Anna", "Berg", ["Elever", "7A"]],
      ["bo", "Bo", "Ek", ["Elever", "7B"]],
      ["lena", "Lena", "Lind", ["Lärare", "Personal"]],
      ["ivar", "Ivar", "Ström", ["Personal"]],
    ].map(([user, givenName, sn, groups]) => [user, { givenName, sn, groups, objectId: randomUUID() }]),
  );

// [G1] support.google.com/a/answer/11143403, "About group membership mapping"
// [G2] Metadata and a response that Google wrote in 2023, among the test data of github.com/ssoready/ssoready
// [G3] stackoverflow.com/questions/51360680, on single logout at Google
const GOOGLE = {
  // [G2] One entity ID for each customer. No name, no domain and no logout address.
  describe(url) {
    const query = `?idpid=C0${randomUUID().slice(0, 7)}`;
    return {
      entityId: `https://accounts.google.com/o/saml2${query}`,
      ssoUrl: `${url}/o/saml2/idp${query}`,
    };
  },
  // [G3] Opening this address ends Google's session, and tells no service.
  signOutPath: "/Logout",
  // Reported by its users. Google's documentation does not mention ForceAuthn.
  ignoresForceAuthn: true,
  // As the guide leaves it. [G2] A new app sends no attribute, and a NameID whose format is unspecified.
  app: () => ({
    nameIdFormat: NAME_ID.email,
    mapping: { givenName: "givenName", sn: "sn", mail: "mail" },
    groups: [],
  }),
  says({ app, domain }, user, account, { at }) {
    const known = { ...account, mail: `${user}@${domain}` };
    // [G1] Names, but only of the groups that are entered in the app's "Group membership" field.
    const groups = account.groups.filter((group) => app.groups.includes(group));
    return {
      nameId: { value: known.mail, format: app.nameIdFormat },
      // [G2] Whole seconds, the time of the session's own sign-in, and no word on how it was made.
      authnInstant: at - (at % 1000),
      acr: `${CLASSES}unspecified`,
      attributes: {
        ...Object.fromEntries(Object.entries(app.mapping).map(([field, name]) => [name, known[field]])),
        ...(groups.length > 0 && { groups }),
      },
    };
  },
};

// Under learn.microsoft.com/entra:
// [E1] identity-platform/single-sign-on-saml-protocol
// [E2] identity-platform/single-sign-out-saml-protocol
// [E3] identity/hybrid/connect/how-to-connect-fed-group-claims
// [E4] identity-platform/reference-error-codes
const ENTRA = {
  // [E1] The tenant's ID is in the issuer. [E2] Logout uses the redirect binding.
  describe(url) {
    const tenant = randomUUID();
    const address = `${url}/${tenant}/saml2`;
    const entityId = `https://sts.windows.net/${tenant}/`;
    return { tenant, entityId, ssoUrl: address, sloUrl: address, logout: "Redirect" };
  },
  signOutPath: "/common/oauth2/v2.0/logout",
  // A new application, with the three addresses entered. `groupClaim` is null, "Group ID" or "Cloud-only group display
  // names". `assigned` lists groups, or is null for all. `twoFactor` stands for a Conditional Access policy.
  app: (proxy) => ({
    logoutUrl: `${proxy.url}/Saml2/slo`,
    groupClaim: null,
    assigned: null,
    twoFactor: false,
    claims: {},
  }),
  // [E1] It knows a fixed list of contexts. [E4] It shows AADSTS75011 for one that the sign-in does not match.
  refusal: (xml) =>
    xml.includes("RequestedAuthnContext") &&
    !xml.includes(`>${CLASSES}Password<`) &&
    "AADSTS75011: The authentication method does not match the requested one.",
  says({ app, domain, tenant }, user, account, { at }) {
    const name = `${user}@${domain}`;
    const sent = account.groups.filter((group) => app.groupClaim && (app.assigned?.includes(group) ?? true));
    // [E3] Object IDs unless names are chosen, and a link in place of more than 150.
    const groups =
      sent.length > 150
        ? { [`${MICROSOFT}claims/groups.link`]: "https://graph.example/getMemberObjects" }
        : {
            [`${MICROSOFT}ws/2008/06/identity/claims/groups`]:
              app.groupClaim === "Group ID" ? sent.map(objectIdOf) : sent,
          };
    return {
      nameId: { value: name, format: NAME_ID.email },
      authnInstant: at,
      // [E1] The context says Password also after two factors, which show in authnmethodsreferences.
      acr: `${CLASSES}Password`,
      attributes: {
        [`${MICROSOFT}identity/claims/tenantid`]: tenant,
        [`${MICROSOFT}identity/claims/objectidentifier`]: account.objectId,
        [`${MICROSOFT}identity/claims/displayname`]: `${account.givenName} ${account.sn}`,
        [`${MICROSOFT}claims/authnmethodsreferences`]: [
          `${MICROSOFT}ws/2008/06/identity/authenticationmethod/password`,
          ...(app.twoFactor ? [`${MICROSOFT}claims/multipleauthn`] : []),
        ],
        [`${SOAP}givenname`]: account.givenName,
        [`${SOAP}surname`]: account.sn,
        [`${SOAP}emailaddress`]: name,
        [`${SOAP}name`]: name,
        ...(sent.length > 0 && groups),
        ...app.claims,
      },
    };
  },
  // [E2] The answer has another issuer than the metadata's, and no Destination. It goes to the Logout Url, if any.
  answerLogout(proxy, school, asked) {
    const issuer = `https://login.microsoftonline.com/${school.tenant}/`;
    const answer = logoutResponse(proxy, school, asked, { issuer, destination: null });
    return school.app.logoutUrl && logoutAddress(school.app.logoutUrl, answer);
  },
};

const page = (title, body = "", headers = {}) =>
  new Response(`<!doctype html><html lang="en"><title>${title}</title><h1>${title}</h1>${body}`, {
    headers: { "content-type": "text/html; charset=utf-8", "cache-control": "no-store", ...headers },
  });

const loginPage = (url) =>
  page(
    "Sign in at the school",
    `<form method="post" action="${escapeXml(url).replaceAll("&#38;", "&amp;")}">
<label>User name <input name="username"></label><label>Password <input name="password" type="password"></label>
<button>Sign in</button></form>`,
  );

async function startSchool(manner, proxy, domain) {
  const sessions = new Map();

  async function answer(asked, changes, headers) {
    const inputs = Object.entries(await school.formFor(proxy, asked, changes)).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${escapeXml(value)}">`,
    );
    const form = `<form method="post" action="${proxy.url}/Saml2/acs">${inputs.join("")}<button>Continue</button></form>`;
    return page("Signing in", `${form}<script>document.forms[0].submit()</script>`, headers);
  }

  async function respond(request) {
    const url = new URL(request.url);
    const key = new Bun.CookieMap(request.headers.get("cookie") ?? "").get(cookieName);
    const asked = { location: request.url };
    const xml = url.searchParams.has("SAMLRequest") ? messageIn(asked).xml : "";
    if (url.pathname === manner.signOutPath || xml.includes("LogoutRequest")) {
      sessions.delete(key);
      const location = xml && manner.answerLogout(proxy, school, asked);
      return location ? Response.redirect(location) : page("Signed out at the school");
    }
    if (!xml) return new Response(null, { status: 204 });
    school.requests.push(xml);
    if (manner.refusal?.(xml)) return page("The school cannot sign you in", manner.refusal(xml));

    if (request.method === "POST") {
      const session = { user: (await request.formData()).get("username"), at: proxy.now() };
      if (!school.accounts[session.user]) return loginPage(request.url);
      const newKey = randomUUID();
      sessions.delete(key);
      sessions.set(newKey, session);
      const cookie = `${cookieName}=${newKey}; Path=/; HttpOnly; SameSite=Lax`;
      return answer(asked, school.says(session.user, session), { "set-cookie": cookie });
    }
    const session = sessions.get(key);
    const isForced = xml.includes('ForceAuthn="true"') && !manner.ignoresForceAuthn;
    if (session && !isForced) return answer(asked, school.says(session.user, session));
    if (xml.includes('IsPassive="true"')) return answer(asked, { status: ["Responder", "NoPassive"] });
    return loginPage(request.url);
  }

  const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: respond });
  // Cookies do not tell ports apart.
  const cookieName = `school_${server.port}`;
  const url = `http://localhost:${server.port}`;
  const school = await School.create(domain, {
    ...manner.describe(url),
    url,
    names: {},
    scopes: [],
    signOutUrl: url + manner.signOutPath,
    cookieName,
    app: manner.app(proxy),
    accounts: newAccounts(),
    /** Every AuthnRequest that the site has got, as XML. */
    requests: [],
    stop: () => server.stop(true),

    /** The changes to a School's response that make it this product's, about a sign-in `at` that time. */
    says: (user, session = { at: proxy.now() }) => manner.says(school, user, school.accounts[user], session),
    unsignedResponse: (to, requestId, changes) =>
      School.prototype.unsignedResponse.call(school, to, requestId, { ...school.says("anna"), ...changes }),
    person: (user = "anna") => school.says(user).attributes,

    /** Makes every session older, as when time has passed. */
    age(milliseconds) {
      for (const session of sessions.values()) session.at -= milliseconds;
    },

    /**
     * Takes an Agent from a page that leads to the school to the page that follows the school's answer. `user` signs
     * in if the site asks, and then the page has `typedPassword`. `typing` is awaited at the login page.
     */
    async signIn(agent, from, user, { typing } = {}) {
      let shown = await agent.get(from.location);
      const typedPassword = shown.html.includes('name="password"');
      if (typedPassword) {
        await typing?.();
        shown = await agent.post(shown.form.action, { username: user, password: user });
      }
      if (!shown.form?.fields.SAMLResponse) return shown;
      const posted = await agent.post(shown.form.action, shown.form.fields, { crossSite: true });
      return { ...(posted.location ? await agent.get(posted.location) : posted), typedPassword };
    },

    /** The same for a Chromium tab that is at, or on its way to, the login page. */
    async typePassword(tab, user) {
      await tab.getByLabel("User name").fill(user);
      await tab.getByLabel("Password").fill(user);
      await tab.getByRole("button", { name: "Sign in" }).click();
    },
  });
  return school;
}

/** The site is on "localhost", another site than a proxy on 127.0.0.1. Add it with `proxy.addSchool(school)`. */
export const startGoogleSchool = (proxy, domain = "ekskolan.example") => startSchool(GOOGLE, proxy, domain);

export const startEntraSchool = (proxy, domain = "ekskolan.example") => startSchool(ENTRA, proxy, domain);
