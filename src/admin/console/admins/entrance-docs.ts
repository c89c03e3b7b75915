import { t } from "elysia";
import { errorPages } from "../../../browser/step";
import {
  optionalText,
  pageResponse,
  type RouteDoc,
  redirectResponse,
  text,
} from "../../../http/documentation";
import { FinishParameters } from "../../../signin/route-docs";

const KEY = t.Object({ key: text("The secret in the link.") });
const USED = pageResponse("The link is used or has expired.");
const INTO_CONSOLE = redirectResponse("Into the console.");
const TO_SCHOOL = {
  200: pageResponse("A list of schools to choose from, or a form that goes to the school."),
  303: redirectResponse("To the school, which is asked to check the password again."),
};

const ADMISSION = {
  200: pageResponse("A page that asks for a passkey or a Yes, or offers to make a passkey."),
  303: INTO_CONSOLE,
  403: pageResponse("This person may not enter."),
  ...errorPages,
};

const tag = "Console";

export const ENTRANCE_DOCS = {
  showLink: {
    id: "enterConsole",
    tag,
    summary: "Open a one-time link to the console",
    description:
      "`appproxy admin link` prints this address. It lasts 15 minutes. Fetching it does not spend it: the " +
      "page's button does, or the first console request with the cookie that this answer sets.",
    query: KEY,
    responses: { 200: pageResponse("A page with a button."), 401: USED },
  },
  useLink: {
    id: "useConsoleLink",
    tag,
    summary: "Enter the console by a one-time link",
    description: "It spends the link.",
    form: KEY,
    responses: { 303: INTO_CONSOLE, 401: USED, ...errorPages },
  },
  showInvitation: {
    id: "showInvitation",
    tag,
    summary: "Open an invitation",
    description: "`appproxy admin invite` prints this address. Fetching it does not spend it.",
    query: KEY,
    responses: { 200: pageResponse("A page with a button."), 401: USED },
  },
  acceptInvitation: {
    id: "acceptInvitation",
    tag,
    summary: "Accept an invitation",
    description: "It is spent when the school has said who the person is.",
    form: KEY,
    responses: { ...TO_SCHOOL, 401: USED, ...errorPages },
  },
  signIn: {
    id: "signInToConsole",
    tag,
    summary: "Sign in to the console with a school account",
    description: "For administrators who have accepted an invitation.",
    query: t.Object({ next: optionalText("`passkey`, to add one after signing in.") }),
    responses: {
      ...TO_SCHOOL,
      401: pageResponse("There is no administrator who can sign in."),
      ...errorPages,
    },
  },
  signedIn: {
    id: "returnToConsole",
    tag,
    summary: "Come back from the school to the console",
    description: "It works once, in the browser that started the sign-in.",
    query: FinishParameters,
    responses: ADMISSION,
  },
  proof: {
    id: "proveToConsole",
    tag,
    summary: "Answer the console's page that asks for a passkey, or for a Yes",
    description: "It works once, within 10 minutes, in the browser that the school sent back.",
    form: t.Object({
      step: text("The secret in the page."),
      answer: optionalText("The browser's WebAuthn credential, as JSON."),
    }),
    responses: ADMISSION,
  },
} satisfies Record<string, RouteDoc>;
