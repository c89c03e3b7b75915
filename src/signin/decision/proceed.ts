import { Problem } from "../../browser/problem";
import type { Idp } from "../../federation/directory-store";
import { findClient } from "../../oidc/clients/client-store";
import { browserState, closeOthersSession, lookAround } from "../../sessions/in-browser";
import type { Vouched } from "../exchange";
import { type NewOrOpenSignIn, requireIdp } from "../pending";
import type { SignInVisit } from "../services";
import { askPerson } from "./ask-person";
import { askSchool, obviousSchool } from "./ask-school";
import { candidateOf, fromAnswer, fromSession, schoolIn } from "./candidate";
import { type Candidate, decide } from "./decision";
import { issue } from "./issue";
import { refuse } from "./refuse";
import type { Respond } from "./respond";

/** What has just happened in the sign-in. */
interface News {
  /** The school's answer. Without one, the browser's session is tried. */
  vouched?: Vouched;
  /** The person has chosen this school, so no session is tried. */
  chosen?: string;
  saidYes?: boolean;
  /** The page's secret, once the sign-in has one. */
  secret?: string;
}

function takeStep(visit: SignInVisit, signIn: NewOrOpenSignIn, news: News): Respond {
  const { client, request, row } = signIn;
  const here = lookAround(visit);
  // A question left open in another tab is not about whoever has taken or left the browser since.
  const isOutdated = row?.stage === "confirming" && row.browserState !== browserState(visit, here);
  const { vouched, chosen, saidYes = false }: News = isOutdated ? {} : news;
  const decideAt = (idp: Idp | undefined, candidate?: Candidate) =>
    decide({ client, request, candidate, school: idp && schoolIn(visit, here, idp) });

  const claimant = vouched
    ? fromAnswer(visit, client, vouched)
    : chosen
      ? undefined
      : fromSession(visit, here, signIn);
  if (claimant) {
    const step = decideAt(claimant.idp, candidateOf(visit, here, signIn, claimant, saidYes));
    if (step.next === "issue") return issue(visit, here, signIn, claimant, saidYes);
    closeOthersSession(visit, here, claimant.who.person);
    if (step.next === "ask person") return askPerson(visit, here, signIn, claimant, news.secret);
    if (step.next === "refuse") return refuse(visit, here, signIn, step.because, claimant);
  }

  // Whether to force depends on the school, which may be another than the session's.
  const known = chosen ? requireIdp(visit.services, client, chosen) : claimant?.vouched && claimant.idp;
  const school = obviousSchool(visit, here, signIn, known);
  const step = decideAt(school?.idp);
  if (step.next === "refuse") return refuse(visit, here, signIn, step.because);
  return askSchool(visit, here, signIn, school, step.next === "ask school" && step.isForced);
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
