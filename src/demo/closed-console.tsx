// Where others can reach the demo, a school account proves nothing, so only a link opens the console.
import { Elysia } from "elysia";
import { CONSOLE_COOKIE } from "../admin/console/frame/guard";
import type { Context } from "../context";
import { Cookies } from "../http/cookies";
import { endConsoleSession } from "../operations/admins/access";
import { findValid } from "../operations/admins/credentials";
import { demoPage } from "./frame";

const CLOSED = { name: "The console is closed", path: "" };

/** It looks at the session and not at the path, so it holds however an administrator came to be signed in. */
export const closedConsole = (context: Context, url: string) =>
  new Elysia().onRequest(async ({ request }) => {
    const session = findValid(context, "session", new Cookies(request, url).get(CONSOLE_COOKIE));
    if (!session?.adminId) return undefined;
    await endConsoleSession(context, session.id);
    const { body, headers } = demoPage(
      url,
      CLOSED,
      <>
        <h1>{CLOSED.name}</h1>
        <p>
          Other machines can reach this demo, and anyone can sign in as anyone. So a school account does not
          open its console. Use the link that the demo printed, or make another with{" "}
          <code>appproxy admin link</code>.
        </p>
      </>,
    );
    return new Response(body, { status: 403, headers });
  });
