// What someone sees before they are in the console.
import type { Context } from "../../../context";
import { publicUrlOf, settingsOf } from "../../../instance/settings";
import type { Credential } from "../../../operations/admins/credential-store";
import { ROLE_POWERS } from "../../../operations/admins/roles";
import { schoolsOfAdmins } from "../../../operations/admins/standing";
import { PATHS } from "../../../paths";
import { barePage } from "../frame/messages";
import { Facts } from "../frame/parts";

const Button = ({
  context,
  path,
  secret,
  label,
}: {
  context: Context;
  path: string;
  secret?: string;
  label: string;
}) => (
  <form method="post" action={publicUrlOf(context.db, PATHS.admin + path)}>
    {secret && <input type="hidden" name="key" value={secret} />}
    <button type="submit" class="button">
      {label}
    </button>
  </form>
);

const LinkAdvice = ({ lead }: { lead: string }) => (
  <>
    <p>{lead}, run this on the server and open the link that it prints:</p>
    <pre>appproxy admin link</pre>
  </>
);

export const entrancePage = (context: Context, trouble?: string): Response =>
  barePage(
    { title: trouble ?? "AppProxy console", status: 401, isWelcome: !trouble },
    schoolsOfAdmins(context.db).length === 0 ? (
      <LinkAdvice lead="The console has no password. To get in" />
    ) : (
      <>
        <p>For the administrators of {settingsOf(context.db).name}.</p>
        <Button context={context} path="/sign-in" label="Sign in with your school account" />
        <details>
          <summary>Cannot sign in?</summary>
          <LinkAdvice lead="Ask an administrator to invite you. If the school's sign-in is down" />
        </details>
      </>
    ),
  );

export const usedLinkPage = (context: Context): Response =>
  entrancePage(context, "This link is used or has expired");

export const linkPage = (context: Context, key: string): Response =>
  barePage(
    { title: "AppProxy console", status: 200, isWelcome: true },
    <>
      <p>This link lets you run {settingsOf(context.db).name}. It works once.</p>
      <Button context={context} path="/enter" secret={key} label="Open the console" />
    </>,
  );

export const invitationPage = (context: Context, { name, role }: Credential, key: string): Response =>
  barePage(
    { title: `Welcome, ${name}`, status: 200, isWelcome: true },
    <>
      <p>
        You are invited to help run {settingsOf(context.db).name}. With the role {role}, you{" "}
        {ROLE_POWERS[role]}.
      </p>
      <p>Sign in with your own school account. From then on, that account opens the console.</p>
      <Button context={context} path="/invitation" secret={key} label="Accept and sign in" />
    </>,
  );

export const endedInvitationPage = (context: Context): Response =>
  barePage(
    { title: "This invitation no longer works", status: 401 },
    <>
      <p>It has been used, has expired or was withdrawn. Unless it was you who used it, ask for a new one.</p>
      <a href={publicUrlOf(context.db, PATHS.admin)}>Go to the console</a>
    </>,
  );

/** The school account that has just answered. It is shown, and never stored. */
export interface Account {
  name?: string;
  address?: string;
  school: string;
  signOutUrl: string | null;
}

export const AccountFacts = ({ account: { name, address, school } }: { account: Account }) => (
  <Facts
    facts={{
      Name: name,
      Account: address ?? (!name && "The school sent no name or address."),
      School: school,
    }}
  />
);

const SignOutAtSchool = ({ account: { signOutUrl } }: { account: Account }) =>
  signOutUrl && (
    <p>
      <a class="quiet button" href={signOutUrl} target="_blank" rel="noreferrer">
        Sign out at the school
      </a>
    </p>
  );

export const NotMe = ({ account, start }: { account: Account; start: string }) => (
  <details>
    <summary>No, that is not me</summary>
    <p>Sign out at the school, or use a private window. Then open {start} again.</p>
    <SignOutAtSchool account={account} />
  </details>
);

/** Where the answer to a page that waits is posted. */
export const answerAddress = ({ db }: Context): string => publicUrlOf(db, `${PATHS.admin}/proof`);

export const questionPage = (context: Context, account: Account, step: string): Response =>
  barePage(
    { title: "Is this you?", status: 200, isWelcome: true },
    <>
      <AccountFacts account={account} />
      <form method="post" action={answerAddress(context)}>
        <input type="hidden" name="step" value={step} />
        <button type="submit" class="button">
          Yes, open the console
        </button>
      </form>
      <NotMe account={account} start="the console" />
    </>,
  );

export const refusedPage = (
  context: Context,
  advice: string,
  reference: string,
  account?: Account,
): Response =>
  barePage(
    { title: "You were not let in", status: 403 },
    <>
      {account && <AccountFacts account={account} />}
      <p>{advice}</p>
      {account && <SignOutAtSchool account={account} />}
      <p class="muted">
        Reference code: <code id="reference">{reference}</code>
      </p>
      <a href={publicUrlOf(context.db, PATHS.admin)}>Go to the console</a>
    </>,
  );
