import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { quoted } from "../../errors";
import { json } from "../../http/responses";
import { findClient } from "../../oidc/clients/client-store";
import { OAuthError } from "../../oidc/errors";
import { PATHS } from "../../paths";
import { hashSecret, newSecret } from "../../secrets";
import { queryString } from "../../urls";
import { type Address, fetchOwn } from "../address";
import { secretOf } from "../apps/clients";
import { type Account, accountsAt, findAccount, type Schools } from "../schools/schools";
import type { TokensParameters } from "./route-docs";
import { walkThroughSignIn } from "./walk";

const MOST_NAMED = 20;

export function requireAccount(schools: Schools, hint: string): Account {
  const account = findAccount(schools, hint);
  if (account) return account;
  const users = accountsAt(schools)
    .slice(0, MOST_NAMED)
    .map(({ person }) => person.user);
  throw new OAuthError(
    "invalid_request",
    `The demo has nobody called ${quoted(hint)}. Try: ${users.join(", ")}.`,
  );
}

/** Signs the person in as an app would, and passes on the token endpoint's own answer. */
export async function signInForTokens(
  { db }: Context,
  address: Address,
  schools: Schools,
  { client_id, client_secret, login_hint, scope }: Static<typeof TokensParameters>,
): Promise<Response> {
  const client = findClient(db, client_id);
  const redirect_uri = client?.redirectUris[0];
  if (!client || !redirect_uri) {
    throw new OAuthError("invalid_request", `No app that signs people in has the id ${quoted(client_id)}.`);
  }
  const account = requireAccount(schools, login_hint);
  const code_verifier = newSecret();
  const request = new URLSearchParams({
    response_type: "code",
    client_id,
    redirect_uri,
    scope: scope ?? ["openid", ...client.scopes].join(" "),
    code_challenge: hashSecret(code_verifier),
    code_challenge_method: "S256",
  });
  const { leadsTo } = await walkThroughSignIn(address, account, request);
  const back = leadsTo.find((link) => link.startsWith(redirect_uri))?.slice(redirect_uri.length + 1);
  const { code, error, error_description } = Object.fromEntries(new URLSearchParams(back));
  if (!code) {
    const unexplained = `The sign-in failed. ${address.url}/demo/failures says why.`;
    return json(
      { error: error ?? "access_denied", error_description: error_description ?? unexplained },
      400,
    );
  }

  const form = { grant_type: "authorization_code", code, redirect_uri, code_verifier, client_id };
  const answer = await fetchOwn(address, address.url + PATHS.token, {
    method: "POST",
    body: new URLSearchParams(queryString({ ...form, client_secret: client_secret ?? secretOf(db, client) })),
  });
  return json(await answer.json(), answer.status);
}
