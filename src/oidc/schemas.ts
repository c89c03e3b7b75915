// Each schema here is both the type that the code uses and the OpenAPI documentation.
import { t } from "elysia";
import { optionalText, text } from "../http/documentation";
import { EXAMPLE_IDP } from "../http/schema";
import { ATTRIBUTES, type AttributeName } from "../identity/attributes";
import { type ClaimDefinition, STANDARD_CLAIMS } from "../identity/claims";

const CLIENT_ID = "7ueo1swctdtc";
const REDIRECT_URI = `se.skolfederation.${CLIENT_ID}://localhost`;
const SUB = "kq3Xc1vT0aQm5n8ZrB7dWf2LhY9uEo4sJp6GiNxVtAw";
const ACCESS_TOKEN = "0hpwk2c7x1s0001Zb4hT9xQe7LwK2mVn5RcY8uJd0PaF3sGi6OoB1tXyHk";
const REFRESH_TOKEN = "0hpwk2c7x1s0001Mv7cE2pUa9SdN4hKq0WyT6bLx3JfR8gZo5IiC1nDeAs";
const CLAIMS = {
  given_name: "Åsa",
  family_name: "Öberg",
  name: "Åsa Öberg",
  preferred_username: "asa@school.example",
};
const ISSUED = {
  iss: "https://login.school.example",
  sub: SUB,
  iat: 1_800_000_000,
  exp: 1_800_003_600,
  idp: EXAMPLE_IDP,
};
const KEY_ID = "Yb2pXq8LwT5nRk0vHd7cJm3sGa9ZeF1uOi6NtC4xWlE";

/** It decodes as a real one does, but has no real signature. */
const ID_TOKEN = [
  { alg: "RS256", kid: KEY_ID, typ: "JWT" },
  {
    ...ISSUED,
    aud: CLIENT_ID,
    auth_time: ISSUED.iat,
    acr: "urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport",
    sid: "Qm4tV9xKc2HdL7wPz0aRfA",
    at_hash: "Jr6yB1nWs8EoT3kUv5gXhQ",
  },
  "signature",
]
  .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
  .join(".");

const languages = optionalText("Languages for the pages, in order of preference: `sv` or `en`.");

export const AuthorizationParameters = t.Object({
  client_id: text("The id that the operator gave the app.", CLIENT_ID),
  redirect_uri: text(
    "A registered address, exactly. Only a loopback address may vary its port.",
    REDIRECT_URI,
  ),
  response_type: text("Always `code`.", "code"),
  scope: text("Space-separated, with `openid`. Unknown or disallowed scopes are dropped.", "openid profile"),
  state: optionalText("A random value that comes back unchanged. Check it."),
  nonce: optionalText("A random value that comes back in the ID token. Check it."),
  code_challenge: optionalText("PKCE: the verifier's SHA-256, in base64url. Native apps must send it."),
  code_challenge_method: optionalText("PKCE: always `S256`."),
  idp_hint: optionalText("The entity ID of a school. It skips the school picker."),
  prompt: optionalText(
    "`login` asks for the password again. `select_account` offers another school or person. `consent` shows " +
      "what the app will get. `none` shows nothing, and fails if something would have to be shown.",
  ),
  max_age: optionalText("Seconds. If the person authenticated longer ago, they must do it again."),
  id_token_hint: optionalText("An earlier ID token. The answer is then that person, or `login_required`."),
  login_hint: optionalText("A user name or e-mail address. Its domain picks the school, if only one has it."),
  acr_values: optionalText(
    "Wanted authentication contexts, as space-separated URIs. The school may ignore this, so check `acr` in the ID token.",
  ),
  ui_locales: languages,
  response_mode: optionalText("How the answer comes back: `query` (the default), `fragment` or `form_post`."),
  claims: optionalText(
    'JSON that names single claims for `id_token` or `userinfo`, such as `{"id_token":{"email":null}}`. You get ' +
      "those that the operator allows. An essential `acr`, or a `sub` value, is met or the sign-in fails.",
  ),
});

export const LogoutParameters = t.Object({
  id_token_hint: optionalText(
    "The app's ID token, also an expired one. Without it the person is asked first.",
  ),
  client_id: optionalText("The app's id. Needed for a return address when there is no `id_token_hint`."),
  post_logout_redirect_uri: optionalText(
    "Where to return: a registered sign-out address, or a redirect URI if the app has registered none.",
  ),
  state: optionalText("Comes back unchanged on the return address."),
  ui_locales: languages,
  confirmation: optionalText("Set by the server's own confirmation page. Apps leave it out."),
});

const clientCredentials = {
  client_id: optionalText("The client's id, unless it is sent by HTTP Basic."),
  client_secret: optionalText("For web and service clients that do not use HTTP Basic."),
};

export const TokenParameters = t.Object({
  grant_type: text("`authorization_code`, `refresh_token` or `client_credentials`.", "authorization_code"),
  code: optionalText("With `authorization_code`: the code. It works once, for 60 seconds."),
  redirect_uri: optionalText("With `authorization_code`: the same as in the authorization request."),
  code_verifier: optionalText("With `authorization_code`: the PKCE verifier, if a challenge was sent."),
  refresh_token: optionalText("With `refresh_token`: the newest refresh token."),
  scope: optionalText("With `refresh_token`: fewer scopes for this access token."),
  ...clientCredentials,
});

export const TokenResponse = t.Object(
  {
    access_token: text(
      "Opaque, or a JWT (RFC 9068) if the operator chose that. Send it to UserInfo or to your own back end.",
    ),
    token_type: t.Literal("Bearer"),
    expires_in: t.Number({ description: "Seconds until the access token expires." }),
    scope: text("The scopes that were granted, which may be fewer than were asked for."),
    refresh_token: optionalText("It replaces the one you sent. Service clients get none."),
    id_token: optionalText(
      "An RS256 JWT with `sub`, `auth_time`, `acr`, `idp`, `sid`, `nonce` and `at_hash`.",
    ),
  },
  {
    examples: [
      {
        access_token: ACCESS_TOKEN,
        token_type: "Bearer",
        expires_in: 3600,
        scope: "openid profile",
        refresh_token: REFRESH_TOKEN,
        id_token: ID_TOKEN,
      },
    ],
  },
);

export const PresentedToken = t.Object({
  token: text("An access token or a refresh token."),
  token_type_hint: optionalText("Accepted, but not needed."),
  ...clientCredentials,
});

export const UserInfoParameters = t.Object({
  access_token: optionalText("The access token, if it is not in the Authorization header."),
});

const withOid = (attribute: string) => `${attribute} (${ATTRIBUTES[attribute as AttributeName][0]})`;

function claimSchema({ scope, shape, from }: ClaimDefinition) {
  const description = `Scope \`${scope}\`. From ${from.map(withOid).join(", ")}.`;
  if (shape === "text") return t.String({ description });
  if (shape === "flag") return t.Boolean({ description });
  if (shape === "list") return t.Array(t.String(), { description });
  const part = t.Optional(t.String());
  return t.Object(
    { street_address: part, postal_code: part, locality: part, country: part },
    { description },
  );
}

const claimProperties = Object.fromEntries(
  STANDARD_CLAIMS.map((claim) => [claim.name, t.Optional(claimSchema(claim))]),
);

export const UserInfo = t.Object(
  { sub: text("The person's id. It never changes, and differs from app to app."), ...claimProperties },
  { examples: [{ sub: SUB, ...CLAIMS }] },
);

export const Introspection = t.Object(
  {
    active: t.Boolean({ description: "If false, nothing else is told." }),
    iss: optionalText("This server."),
    sub: optionalText("The person's id as that app knows it, or the service client's id."),
    client_id: optionalText("The app that holds the token. Check that it is yours."),
    scope: optionalText("The token's scopes."),
    token_type: optionalText("`Bearer` for an access token, `refresh_token` for a refresh token."),
    iat: t.Optional(t.Number({ description: "When it was issued, in seconds since 1970." })),
    exp: t.Optional(t.Number({ description: "When it expires, in seconds since 1970." })),
    aud: optionalText("For a JWT: the API that it is meant for."),
    jti: optionalText("For a JWT: its id."),
    idp: optionalText("The entity ID of the person's school."),
    ...claimProperties,
  },
  {
    examples: [
      {
        active: true,
        ...ISSUED,
        client_id: CLIENT_ID,
        scope: "openid profile",
        token_type: "Bearer",
        ...CLAIMS,
      },
    ],
  },
);

export const KeySet = t.Object(
  {
    keys: t.Array(
      t.Object({
        kty: t.Literal("RSA"),
        kid: text("Matches `kid` in a token's header."),
        use: t.Literal("sig"),
        alg: t.Literal("RS256"),
        n: text("The modulus."),
        e: text("The exponent."),
      }),
    ),
  },
  { examples: [{ keys: [{ kty: "RSA", kid: KEY_ID, use: "sig", alg: "RS256", n: "u1SU1Lf…", e: "AQAB" }] }] },
);

/** Made from an example of the document itself, so that the two cannot drift apart. */
export function schemaLike(example: Record<string, string | boolean | readonly string[]>) {
  const schemaOf = (value: unknown) =>
    Array.isArray(value) ? t.Array(t.String()) : typeof value === "boolean" ? t.Boolean() : t.String();
  const properties = Object.entries(example).map(([name, value]) => [name, schemaOf(value)]);
  return t.Object(Object.fromEntries(properties), { examples: [example] });
}

export const errorSchema = (codes: string[], example: string) =>
  t.Object(
    {
      error: t.String({ enum: codes }),
      error_description: text("What is wrong and what to do, for the developer."),
    },
    { examples: [{ error: codes[0], error_description: example }] },
  );
