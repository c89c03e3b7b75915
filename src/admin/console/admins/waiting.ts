import type { Visit } from "../../../browser/visit";
import { PASSKEY_TIME } from "../../../operations/admins/passkeys";
import { hashSecret, newSecret } from "../../../secrets";
import { browserState, lookAround } from "../../../sessions/in-browser";

type Resume<Arriving> = (visit: Arriving, answer: string) => Promise<Response>;

const stateOf = (visit: Visit) => browserState(visit, lookAround(visit));

/** Sign-ins that wait for the answer to a page. They are kept in memory, since they show what the school sent. */
export class Waiting<Arriving extends Visit> {
  private readonly steps = new Map<
    string,
    { browser: string; state: string; until: number; resume: Resume<Arriving> }
  >();

  /** Gives the secret that the page must send back. */
  add(visit: Arriving, resume: Resume<Arriving>): string {
    const secret = newSecret();
    const key = hashSecret(secret);
    this.steps.set(key, {
      browser: visit.bind(),
      state: stateOf(visit),
      until: visit.services.clock() + PASSKEY_TIME,
      resume,
    });
    setTimeout(() => this.steps.delete(key), PASSKEY_TIME).unref();
    return secret;
  }

  /** Works once, in the browser that got the page, and only until someone signs in or out there. */
  take(visit: Arriving, secret: string): Resume<Arriving> | undefined {
    const key = hashSecret(secret);
    const step = this.steps.get(key);
    if (!step || !visit.isBoundTo(step.browser)) return;
    this.steps.delete(key);
    return step.until > visit.services.clock() && step.state === stateOf(visit) ? step.resume : undefined;
  }
}
