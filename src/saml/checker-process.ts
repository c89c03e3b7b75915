import { isOrdinary } from "./limits";
import { checkLogoutRequest, checkLogoutResponse, claimedIssuer } from "./logout";
import { checkResponse, type ExpectedResponse } from "./response";

class NotOrdinary extends Error {}

/** Gives up, with null, on a response whose decrypted assertion would be slow to verify. */
async function checkIfOrdinary(xml: string, expected: ExpectedResponse) {
  try {
    return await checkResponse(xml, expected, (decrypted) => {
      if (!isOrdinary(decrypted)) throw new NotOrdinary();
    });
  } catch (error) {
    if (error instanceof NotOrdinary) return null;
    throw error;
  }
}

/** What a SAML worker process can be asked to do. It has no database. */
export const checks = {
  checkResponse,
  checkIfOrdinary,
  claimedIssuer,
  checkLogoutRequest,
  checkLogoutResponse,
};
