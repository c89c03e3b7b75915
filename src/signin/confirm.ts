// What the person can press on our own pages: Yes, No, and Continue.

import { Problem } from "../browser/problem";
import type { Visit } from "../browser/visit";
import { BadRequest } from "../http/errors";
import { pick, readForm, readQuery } from "../http/parameters";
import { replaceUnusedCode } from "../oidc/tokens/codes";
import { deleteUnusedCodesOf, findGrant } from "../oidc/tokens/grant-store";
import { leaveBrowser, lookAround } from "../sessions/in-browser";
import { closeSession, unclosedSession } from "../sessions/sessions";
import { takeToApp } from "./decision/issue";
import { proceed } from "./decision/proceed";
import { withNewLogin } from "./decision/requirements";
import { advance, checkSameBrowser, checkSecret, resumeSignIn, type SignIn } from "./pending";
import type { SignInRow } from "./pending-store";
import { ConfirmParameters, StepParameters } from "./route-docs";
import type { SignInVisit } from "./services";

/** The grant of a finished sign-in, if its app has not collected it and its session has not been taken over. */
function waitingGrant({ services }: Visit, { grantId }: SignInRow) {
  const grant = grantId === null ? undefined : findGrant(services.db, grantId);
  const session = grant?.sessionId ? unclosedSession(services, grant.sessionId) : undefined;
  if (grant?.codeBinding && session) return { grant: { ...grant, codeBinding: grant.codeBinding }, session };
  throw new Problem(
    "already_finished",
    "A page was used after the app had its tokens, a sign-out or a change of person.",
  );
}

/** The app did not open, or the page's code has grown old. */
async function tryAppAgain(visit: Visit, signIn: SignIn): Promise<Response> {
  const { services } = visit;
  const renewed = await services.db.write(() => {
    const { grant } = waitingGrant(visit, signIn.row);
    return { sid: grant.sid, code: replaceUnusedCode(services, grant) };
  });
  return takeToApp(visit, signIn, renewed, true);
}

/** The session and its unused codes stop working, and the school must ask for a password. */
async function startAsSomeoneElse(visit: SignInVisit, signIn: SignIn): Promise<Response> {
  const { services } = visit;
  const { stage, person, idp } = signIn.row;
  const row = await services.db.write(() => {
    const here = lookAround(visit);
    const session = stage === "finished" ? waitingGrant(visit, signIn.row).session : here.latest;
    if (session) {
      deleteUnusedCodesOf(services.db, session.id);
      closeSession(services, session.id);
    }
    leaveBrowser(visit, here, person && idp ? { person, idp } : session);
    return advance(services, signIn.row, { stage: "choosing" });
  });
  const request = withNewLogin({ ...signIn.request, loginDomain: undefined, followsNo: true });
  return proceed(visit, { ...signIn, row, request });
}

function resumeHere(visit: Visit, handle: string, stages: SignInRow["stage"][]): SignIn {
  const signIn = resumeSignIn(visit, handle, stages);
  checkSameBrowser(visit, signIn.row);
  return signIn;
}

/** The answer to "Is this you?" */
export async function confirmPerson(visit: SignInVisit): Promise<Response> {
  const { signin, secret, confirm } = pick(ConfirmParameters, await readForm(visit.request));
  const signIn = resumeHere(visit, signin, ["confirming", "finished"]);
  const { row } = signIn;
  checkSecret(row, secret);
  if (confirm === "no") return startAsSomeoneElse(visit, signIn);
  if (confirm !== "yes") throw new BadRequest("confirm must be yes or no.");
  if (row.stage === "finished") return tryAppAgain(visit, signIn);
  return proceed(visit, signIn, {
    vouched: row.answer && "identity" in row.answer ? row.answer : undefined,
    saidYes: true,
  });
}

const handleIn = ({ request }: Visit) => pick(StepParameters, readQuery(request)).signin;

export const continueLate = (visit: Visit): Promise<Response> =>
  tryAppAgain(visit, resumeHere(visit, handleIn(visit), ["finished"]));

export const switchPerson = (visit: SignInVisit): Promise<Response> =>
  startAsSomeoneElse(visit, resumeHere(visit, handleIn(visit), ["confirming", "refused", "finished"]));
