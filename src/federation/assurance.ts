// What a school says about how someone authenticated, beside the authentication context.
import type { Attributes, SentAttribute } from "../identity/attributes";
import { TWO_FACTORS } from "../saml/names";
import type { Idp } from "./directory-store";

/** What a session keeps of it. */
export function assurancesIn({ settings, product }: Idp, sent: SentAttribute[], read: Attributes): string[] {
  const { attribute, value = "" } = product.twoFactor ?? {};
  const hasTwoFactors = sent.some(({ name, values }) => name === attribute && values.includes(value));
  return [
    ...((settings.assuranceAttribute && read.eduPersonAssurance) || []),
    ...(hasTwoFactors ? [value] : []),
  ];
}

/** The contexts that a sign-in meets, by the school's settings of this moment. */
export const contextsMet = (
  { settings, product: { twoFactor } }: Idp,
  { acr, assurances }: { acr: string | null; assurances: string[] },
): string[] => [
  ...(acr ? [acr] : []),
  ...(settings.assuranceAttribute ? assurances : []),
  ...(twoFactor && assurances.includes(twoFactor.value) ? [TWO_FACTORS] : []),
];
