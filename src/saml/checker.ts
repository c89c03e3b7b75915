import { Lane } from "../jobs/lane";
import { SECOND } from "../time";
import type { checks } from "./checker-process";

/** A response with a certificate, two signatures and a hundred values fits. */
const ORDINARY = { length: 24 * 1024, markup: 700 };

/** The time goes by the number of nodes: 24 KB of empty elements costs as much as two hundred responses. */
const isOrdinary = (xml: string): boolean =>
  xml.length <= ORDINARY.length && xml.split(/[<=]/, ORDINARY.markup + 1).length <= ORDINARY.markup;

type Checks = typeof checks;

/**
 * Checks SAML messages in other processes, because a large one takes seconds and anyone can send one.
 * Large messages have a lane of their own, at low priority, so ordinary sign-ins never wait for them.
 */
export class SamlChecker {
  private readonly ordinary = new Lane<Checks>("saml", { capacity: 2000, deadline: 5 * SECOND });
  private readonly large = new Lane<Checks>("saml", {
    capacity: 16,
    deadline: 15 * SECOND,
    background: true,
  });

  laneFor(xml: string): Lane<Checks> {
    return isOrdinary(xml) ? this.ordinary : this.large;
  }

  /** Called as a person leaves for their school, so that the process is ready when they return. */
  warmUp(): void {
    this.ordinary.start();
  }

  stop(): void {
    this.ordinary.stop();
    this.large.stop();
  }
}
