import { checkLogoutRequest, checkLogoutResponse, claimedIssuer } from "./logout";
import { checkResponse } from "./response";

/** What a SAML worker process can be asked to do. It has no database. */
export const checks = { checkResponse, claimedIssuer, checkLogoutRequest, checkLogoutResponse };
