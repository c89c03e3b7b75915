// The only console pages that need JavaScript, since browsers offer passkeys in no other way.
import type { ComponentChildren } from "preact";
import type { Context } from "../../../context";
import { publicUrlOf } from "../../../instance/settings";
import { Inline } from "../../../pages/document";
import { PATHS } from "../../../paths";
import { barePage } from "../frame/messages";
import { type Account, AccountFacts, answerAddress, NotMe } from "./entrance-pages";

/** It converts to and from JSON itself, because the browsers of older school tablets cannot. */
const SCRIPT = new Inline(`
const form = document.querySelector("[data-options]");
const trouble = document.getElementById("trouble");
const bytes = (text) => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
const text = (buffer) =>
  btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
form.hidden = false;
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const publicKey = JSON.parse(form.dataset.options, (key, value) => (key === "challenge" ? bytes(value) : value));
  const { user, allowCredentials = [], excludeCredentials = [] } = publicKey;
  for (const named of [user ?? [], allowCredentials, excludeCredentials].flat()) named.id = bytes(named.id);
  try {
    const { id, type, response } = await navigator.credentials[user ? "create" : "get"]({ publicKey });
    const answer = { transports: response.getTransports?.() };
    for (const part of ["clientDataJSON", "attestationObject", "authenticatorData", "signature"]) {
      if (response[part]) answer[part] = text(response[part]);
    }
    form.elements.answer.value = JSON.stringify({ id, rawId: id, type, response: answer });
    form.submit();
  } catch ({ name }) {
    trouble.hidden = false;
    trouble.textContent = !window.PublicKeyCredential
      ? "This browser has no passkeys. Use another one."
      : name === "InvalidStateError"
        ? "This device already has your passkey. Choose another device."
        : "That was cancelled, or the device could not do it. It needs a PIN, a fingerprint or a face. Try again.";
  }
});
`);

export interface Prompt {
  /** The secret that names the waiting step. */
  step: string;
  options: object;
  account: Account;
}

const passkeyPage = (
  context: Context,
  { step, options }: Prompt,
  page: {
    title: string;
    button: string;
    before: ComponentChildren;
    beside?: ComponentChildren;
    after?: ComponentChildren;
  },
): Response =>
  barePage(
    { title: page.title, status: 200, isWelcome: true, script: SCRIPT },
    <>
      {page.before}
      <p id="trouble" class="banner warning" role="alert" hidden />
      <noscript>
        <p class="banner warning">Passkeys need JavaScript. Turn it on, and sign in again.</p>
      </noscript>
      <div class="buttons">
        <form method="post" action={answerAddress(context)} data-options={JSON.stringify(options)} hidden>
          <input type="hidden" name="step" value={step} />
          <input type="hidden" name="answer" />
          <button type="submit" class="button">
            {page.button}
          </button>
        </form>
        {page.beside}
      </div>
      {page.after}
    </>,
  );

const WHAT_IT_IS =
  "A passkey is your device's PIN, fingerprint or face. Keep it on a device that only you can unlock.";

export const joinPage = (context: Context, prompt: Prompt): Response =>
  passkeyPage(context, prompt, {
    title: "Is this your school account?",
    button: "Yes, make a passkey",
    before: (
      <>
        <AccountFacts account={prompt.account} />
        <p>
          The school did not ask for the password, so you will open the console with this account and a
          passkey. {WHAT_IT_IS}
        </p>
      </>
    ),
    after: <NotMe account={prompt.account} start="the invitation" />,
  });

export const addPage = (context: Context, prompt: Prompt, isNeeded: boolean): Response =>
  passkeyPage(context, prompt, {
    title: "Add a passkey",
    button: "Make a passkey",
    before: (
      <>
        <AccountFacts account={prompt.account} />
        {isNeeded && (
          <p>
            This school may not ask for your password next time. Without a passkey, you must then sign out
            there first.
          </p>
        )}
        <p>{WHAT_IT_IS} Once you have one, you use it at every sign-in.</p>
      </>
    ),
    beside: (
      <a class="quiet button" href={publicUrlOf(context.db, PATHS.admin)}>
        Not now
      </a>
    ),
  });

export const addedPage = (context: Context): Response =>
  barePage(
    { title: "Your passkey is added", status: 200, isWelcome: true },
    <>
      <p>From now on, the console asks for it after your school account.</p>
      <a class="button" href={publicUrlOf(context.db, PATHS.admin)}>
        Go to the console
      </a>
    </>,
  );

export const passkeyPromptPage = (context: Context, prompt: Prompt, name: string): Response =>
  passkeyPage(context, prompt, {
    title: "Show that it is you",
    button: "Use my passkey",
    before: <p>The school has signed in {name}. Your passkey opens the console.</p>,
    after: (
      <>
        <NotMe account={prompt.account} start="the console" />
        <details>
          <summary>Lost your passkey?</summary>
          <p>
            Ask an administrator for a new invitation, with your name and role. If you are the only one, make
            it yourself after running <code>appproxy admin link</code> on the server.
          </p>
        </details>
      </>
    ),
  });
