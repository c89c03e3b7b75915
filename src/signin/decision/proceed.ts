import { Problem } from "../../browser/problem";
import type { Idp } from "../../federation/directory-store";
import { findClient } from "../../oidc/clients/client-store";
import { lastSession } from "../../sessions/browser";
import { marksAt } from "../../sessions/marks";
import { closeSession } from "../../sessions/sessions";
import { type NewOrOpenSignIn, requireIdp, type Vouched } from "../pending";
import type { SignInVisit } from "../services";
import { askPerson } from "./ask-person";
import { askSchool, obviousSchool } from "./ask-school";
import { candidateOf, fromAnswer, fromSession } from "./candidate";
import { type Candidate, decide } from "./decision";
import { issue } from "./issue";
import { refuse } from "./refuse";

/** What to send once the step's write is committed. */
export type Respond = () => Response | Promise<Response>;

/** What has just happened in the sign-in. */
export interface News {
  /** The school's answer. Without one, the browser's session is tried. */
  vouched?: Vouched;
  /** The person has chosen this school, so no session is tried. */
  chosen?: string;
  saidYes?: boolean;
  /** The page's secret, once the sign-in has one. */
  secret?: string;
}

/** The school says that someone else is at the screen, whether or not they get in. */
function closeOthersSession(visit: SignInVisit, { identity }: Vouched): void {
  const session = lastSession(visit);
  if (session && session.person !== identity.person) closeSession(visit.services, session.id);
}

function takeStep(visit: SignInVisit, signIn: NewOrOpenSignIn, news: News): Respond {
  const { client, request } = signIn;
  const decideAt = (idp: Idp | undefined, candidate?: Candidate) =>
    decide({
      client,
      request,
      candidate,
      school: idp && { isMarked: marksAt(visit, idp.entityId).length > 0 },
    });

  const claimant = news.vouched
    ? fromAnswer(visit, signIn, news.vouched)
    : news.chosen
      ? undefined
      : fromSession(visit, signIn);
  if (claimant) {
    const step = decideAt(claimant.idp, candidateOf(visit, signIn, claimant, news.saidYes ?? false));
    if (step.next === "issue") return issue(visit, signIn, claimant, news);
    if (claimant.vouched) closeOthersSession(visit, claimant.vouched);
    if (step.next === "ask person") return askPerson(visit, signIn, claimant, news.secret);
    if (step.next === "refuse") return refuse(visit, signIn, step.because, claimant);
  }

  // Whether to force depends on the school, which may be another than the session's.
  const school = obviousSchool(
    visit,
    signIn,
    news.chosen ? requireIdp(visit.services, client, news.chosen) : claimant?.vouched && claimant.idp,
  );
  const step = decideAt(school?.idp);
  if (step.next === "refuse") return refuse(visit, signIn, step.because);
  return askSchool(visit, signIn, school, step.next === "ask school" && step.isForced);
}

/** Decides the next step and stores it in one write, so no sign-out, block or new rule can come between. */
export async function proceed(
  visit: SignInVisit,
  signIn: NewOrOpenSignIn,
  news: News = {},
): Promise<Response> {
  const { db } = visit.services;
  const respond = await db.write(() => {
    const client = findClient(db, signIn.client.id);
    if (!client) throw new Problem("unknown_client", "The app was removed during the sign-in.");
    return takeStep(visit, { ...signIn, client }, news);
  });
  return respond();
}
