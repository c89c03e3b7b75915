// OpenID Connect Core §5.5
import type { Allowance } from "../../identity/access/allowance";
import { isContextName } from "../clients/clients";
import { OAuthError } from "../errors";
import type { NamedClaims } from "../tokens/tables";

export interface ClaimsParameter {
  named?: NamedClaims;
  sub?: string;
  acr?: { isEssential: boolean; values: string[] };
}

type Members = Record<string, unknown>;

const malformed = (cause: string) =>
  new OAuthError("invalid_request", `${cause} Send JSON such as {"id_token":{"email":null}} as claims.`);

function members(value: unknown, what: string): Members {
  if (value == null) return {};
  // PHP writes an empty object as [].
  if (typeof value !== "object" || (Array.isArray(value) && value.length > 0))
    throw malformed(`${what} is not an object.`);
  return value as Members;
}

function parse(text: string): Members {
  try {
    return members(JSON.parse(text), "claims");
  } catch (error) {
    throw error instanceof SyntaxError ? malformed("claims is not valid JSON.") : error;
  }
}

function wantedValues({ value, values }: Members, claim: string): string[] {
  const wanted = [value ?? [], values ?? []].flat();
  if (wanted.every((one) => typeof one === "string")) return wanted;
  throw malformed(`The values of ${claim} are not text.`);
}

/** §5.5.1 */
function readSub(places: Members[]): string | undefined {
  const [sub, other] = new Set(places.flatMap((place) => wantedValues(members(place.sub, "sub"), "sub")));
  if (other !== undefined) throw malformed("sub can have only one value.");
  return sub;
}

/** §5.5.1.1 */
function readAcr(places: Members[]): ClaimsParameter["acr"] {
  const request = places.map((place) => members(place.acr, "acr")).find((acr) => acr.value ?? acr.values);
  if (!request) return undefined;
  const [wanted, isEssential] = [wantedValues(request, "acr"), request.essential === true];
  const values = wanted.filter(isContextName);
  if (isEssential && values.length === 0) throw malformed("An essential acr needs a value that is a URI.");
  return { isEssential, values };
}

/** Claims that the app may not have are dropped without error. */
export function readClaimsParameter(
  text: string | undefined,
  { claims, nameFrom }: Allowance,
): ClaimsParameter {
  if (text === undefined) return {};
  const parameter = parse(text);
  const [idToken, userInfo] = [
    members(parameter.id_token, "id_token"),
    members(parameter.userinfo, "userinfo"),
  ];
  const namedIn = (place: Members) =>
    claims
      .map(({ name }) => name)
      .filter((name) => Object.hasOwn(place, name) || (name === nameFrom && Object.hasOwn(place, "name")));
  return {
    named: { idToken: namedIn(idToken), userInfo: namedIn(userInfo) },
    sub: readSub([idToken, userInfo]),
    acr: readAcr([idToken, userInfo]),
  };
}
