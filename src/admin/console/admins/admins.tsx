import { t } from "elysia";
import {
  type AdminView,
  describePasskeys,
  inviteAdmin,
  listAdmins,
  removeAdmin,
} from "../../../operations/admins/admins";
import { LIVES } from "../../../operations/admins/credentials";
import { ROLE_POWERS } from "../../../operations/admins/roles";
import { NewAdmin, NewAdminToken } from "../../../operations/admins/schemas";
import { createAdminToken, listAdminTokens, revokeAdminToken } from "../../../operations/admins/tokens";
import { describeDuration } from "../../../time";
import { useDesk } from "../frame/context";
import { chosen, chosenTab, type Desk, linkTo, type Notice } from "../frame/desk";
import { Choices, Form, Guarded, TextField } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Badge, Card, Empty, Row, Rows, Time } from "../frame/parts";
import { asFormFields, type Section, which } from "../frame/screen";
import { TAB_QUERY, Tabs } from "../frame/tabs";

const ROLES = {
  helpdesk: { label: "Helpdesk", hint: `It ${ROLE_POWERS.helpdesk}.` },
  admin: { label: "Admin", hint: `It ${ROLE_POWERS.admin}.` },
};

const STATUSES = {
  active: null,
  invited: <Badge tone="warning">Invited</Badge>,
  blocked: <Badge tone="bad">Blocked</Badge>,
  no_school: <Badge tone="bad">School removed or blocked</Badge>,
};

function Administrator({ admin }: { admin: AdminView }) {
  const { id, name, role, status, school, invited_by, expires_at, signed_in_at } = admin;
  const isSelf = useDesk().operator.adminId === id;
  const isStranded = admin.passkeys.length > 0 && !admin.passkeys.some(({ usable }) => usable);
  return (
    <Row
      title={
        <>
          {name} {isSelf && "(you)"} <Badge tone="neutral">{ROLES[role].label}</Badge> {STATUSES[status]}{" "}
          {isStranded && <Badge tone="bad">Needs a new invitation</Badge>}
        </>
      }
      aside={
        expires_at && <Form action="/admins/remove" about={id} button="Withdraw" buttonStyle="small quiet" />
      }
    >
      {expires_at && ["The link works until ", <Time value={expires_at} />]}
      {signed_in_at && [
        school,
        " · last signed in ",
        <Time value={signed_in_at} />,
        ` · ${describePasskeys(admin)}`,
      ]}
      {invited_by && ` · invited by ${invited_by}`}
      {signed_in_at && (
        <Guarded
          label={admin.passkeys.length > 0 ? "Replace a lost passkey" : "Let them make a passkey"}
          consequence={`You get a new invitation for ${name}. Accepting it ends their sessions and any earlier passkeys.`}
          action="/admins"
          button="Invite again"
          buttonStyle="quiet"
        >
          <input type="hidden" name="name" value={name} />
          <input type="hidden" name="role" value={role} />
        </Guarded>
      )}
      {signed_in_at && (
        <Guarded
          label="Remove"
          consequence={`${isSelf ? "You are" : "They are"} signed out at once. API tokens and invitations that ${name} made stop working.`}
          action="/admins/remove"
          about={id}
          button={`Remove ${name}`}
        />
      )}
    </Row>
  );
}

const Tokens = () => (
  <Card
    title="API tokens"
    lead="A token is a password for a script that manages this server through its admin API. For monitoring, the helpdesk role is enough."
  >
    <Rows>
      {listAdminTokens(useDesk().operator).map(({ id, name, role, made_by, created_at }) => (
        <Row
          title={[name, " ", <Badge tone="neutral">{ROLES[role].label}</Badge>]}
          aside={<Form action="/tokens/revoke" about={id} button="Revoke" buttonStyle="small quiet" />}
        >
          <code>{id}</code> · made <Time value={created_at} /> {made_by && `by ${made_by}`}
        </Row>
      ))}
    </Rows>
    <Form action="/tokens" button="Make a token" buttonStyle="quiet">
      <TextField name="name" label="What the new token is for" required />
      <Choices name="role" label="The token's role" value="helpdesk" options={ROLES} />
    </Form>
  </Card>
);

function People() {
  const all = listAdmins(useDesk().operator);
  return (
    <>
      <Card title="Administrators and invitations">
        {all.length === 0 && (
          <Empty>Nobody yet. Invite yourself first, so that you can get in without the server.</Empty>
        )}
        <Rows>
          {all.map((admin) => (
            <Administrator admin={admin} />
          ))}
        </Rows>
      </Card>
      <Card
        title="Invite someone"
        lead="You get a link to send to them. They need an account at a school that is connected here."
      >
        <Form action="/admins" button="Make an invitation">
          <TextField name="name" label="Their name" required />
          <Choices name="role" label="Their role" value="helpdesk" options={ROLES} />
        </Form>
      </Card>
    </>
  );
}

const adminsPage = (desk: Desk): Response =>
  consolePage(
    desk,
    {
      section: "Administrators",
      title: "Administrators",
      lead: "They open this console with their school account, and Events shows what each of them changed.",
    },
    <Tabs
      path="/admins"
      tabs={[
        { id: "people", label: "Who has access", content: () => <People /> },
        { id: "tokens", label: "API tokens", content: () => <Tokens /> },
      ]}
    />,
  );

const back = (desk: Desk, notice: Notice) => ({
  to: linkTo(desk, "/admins", { tab: chosenTab(desk) }),
  ...notice,
});

export const admins: Section = {
  screens: [
    {
      path: "/admins",
      id: "consoleAdmins",
      summary: "See administrators and API tokens",
      query: TAB_QUERY,
      render: adminsPage,
    },
  ],
  actions: [
    {
      path: "/admins",
      id: "consoleInviteAdmin",
      summary: "Invite an administrator",
      fields: asFormFields(NewAdmin),
      formPage: adminsPage,
      async run(desk, posted) {
        const invited = { name: posted.text("name") ?? "", role: posted.text("role") ?? "" };
        const { name, url } = await inviteAdmin(desk.operator, invited);
        return back(desk, {
          message: `Send this link only to ${name}. Whoever first signs in with it within ${describeDuration(LIVES.invitation)} gets the role.`,
          secret: { label: "Invitation", value: url },
        });
      },
    },
    {
      path: "/admins/remove",
      id: "consoleRemoveAdmin",
      summary: "Remove an administrator, or withdraw an invitation",
      query: which("administrator's id"),
      formPage: adminsPage,
      run: async (desk) => back(desk, await removeAdmin(desk.operator, chosen(desk))),
    },
    {
      path: "/tokens",
      id: "consoleAddToken",
      summary: "Make an admin token",
      query: TAB_QUERY,
      fields: asFormFields(NewAdminToken),
      formPage: adminsPage,
      async run(desk, posted) {
        const { token = "" } = await createAdminToken(
          desk.operator,
          posted.text("name"),
          posted.text("role"),
        );
        return back(desk, { message: "The token is made.", secret: { label: "Token", value: token } });
      },
    },
    {
      path: "/tokens/revoke",
      id: "consoleRevokeToken",
      summary: "Revoke an admin token",
      query: t.Composite([which("token's id"), TAB_QUERY]),
      formPage: adminsPage,
      run: async (desk) => back(desk, await revokeAdminToken(desk.operator, chosen(desk))),
    },
  ],
};
