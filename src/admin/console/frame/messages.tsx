// Pages that only have something to say.
import type { ComponentChildren } from "preact";
import type { Context } from "../../../context";
import { OperatorError } from "../../../errors";
import type { Fix } from "../../../fix";
import { BadRequest, RETRY_AFTER } from "../../../http/errors";
import { reportFault } from "../../../http/faults";
import { htmlResponse, type Inline } from "../../../pages/document";
import { STATUS_BY_KIND } from "../../input";
import { STYLE } from "../styles/sheet";
import type { Desk } from "./desk";
import { Icon } from "./icons";
import { consolePage, Refusal } from "./layout";

interface Frame {
  title: string;
  status: number;
  headers?: Record<string, string>;
}

/** For someone who is not in the console. */
export const barePage = (
  { title, status, headers, isWelcome, script }: Frame & { isWelcome?: boolean; script?: Inline },
  content: ComponentChildren,
): Response =>
  htmlResponse(
    { title, language: "en", style: STYLE, status, headers, script },
    <main class="card entrance">
      <span class={`emblem ${isWelcome ? "notice" : "warning"}`}>
        <Icon name={isWelcome ? "shield" : "alert"} />
      </span>
      <h1>{title}</h1>
      {content}
    </main>,
  );

export function errorPage(desk: Desk | undefined, error: Frame & { message: string; fix?: Fix }): Response {
  const { title, status, headers, message, fix } = error;
  if (!desk) return barePage(error, <p>{message}</p>);
  return consolePage(desk, { title, status, headers }, <Refusal message={message} fix={fix} />);
}

export function pageFor(context: Context, desk: Desk | undefined, error: unknown): Response {
  const title = "That did not work";
  if (error instanceof OperatorError) {
    const { kind, message, fix } = error;
    return errorPage(desk, { title, status: STATUS_BY_KIND[kind], message, fix });
  }
  if (error instanceof BadRequest) {
    return errorPage(desk, { title, status: error.status, message: error.message });
  }
  const { reference, isTemporary } = reportFault(context, error);
  const message = `The server's log has the cause, under the reference ${reference}. Go back and try again.`;
  const fault = isTemporary
    ? { title: "The database cannot be written right now", status: 503, headers: RETRY_AFTER }
    : { title: "Something went wrong", status: 500 };
  return errorPage(desk, { ...fault, message });
}
