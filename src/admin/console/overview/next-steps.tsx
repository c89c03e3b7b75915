import { settingsOf } from "../../../instance/settings";
import { listClients } from "../../../oidc/clients/client-store";
import { listAdmins } from "../../../operations/admins/admins";
import { channelsOf } from "../../../operations/alerts/channels";
import { backupKeyOf } from "../../../operations/backups/store";
import { useDesk } from "../frame/context";
import { type Desk, linkTo } from "../frame/desk";
import { Card, Row, Rows } from "../frame/parts";
import { PRACTICE_APP } from "./practice";

interface Step {
  isDone: boolean;
  title: string;
  reason: string;
  path?: string;
  /** For what can only be done on the server. */
  command?: string;
}

const consoleSteps = (operator: Desk["operator"]): Step[] => [
  {
    isDone: listClients(operator.db).some(({ id }) => id !== PRACTICE_APP),
    path: "/apps/new",
    title: "Register a real app",
    reason: "Only the apps that you register can sign people in.",
  },
  {
    isDone: listAdmins(operator).length > 0,
    path: "/admins",
    title: "Invite yourself as an administrator",
    reason: "Your school account then opens this console, with no link from the server.",
  },
  {
    isDone: channelsOf(settingsOf(operator.db)).length > 0,
    path: "/alerts",
    title: "Set up alerts",
    reason: "You get a message when sign-ins start to fail, or a certificate is about to end.",
  },
];

const serverSteps = ({ db }: Desk["operator"]): Step[] => [
  {
    isDone: backupKeyOf(db) !== null,
    title: "Encrypt the backups",
    reason:
      "They hold the signing keys and pupils' data. Run this on the server, and keep the key somewhere else:",
    command: "appproxy backup-key",
  },
  {
    isDone: settingsOf(db).backup_dir !== "",
    title: "Turn on daily backups",
    reason: "If the database is lost, apps will not recognise anyone. Run this on the server:",
    command: "appproxy config set backup_dir FOLDER",
  },
];

/** What follows the checklist. Each step goes away when it is done. */
export function NextSteps({ hasSignIn }: { hasSignIn: boolean }) {
  const desk = useDesk();
  const steps = [...(hasSignIn ? consoleSteps(desk.operator) : []), ...serverSteps(desk.operator)].filter(
    ({ isDone }) => !isDone,
  );
  if (steps.length === 0) return null;
  return (
    <Card title={hasSignIn ? "Next steps" : "Before pupils rely on it"}>
      <Rows>
        {steps.map(({ path, title, reason, command }) => (
          <Row title={title} href={path && linkTo(desk, path)}>
            {reason}{" "}
            {command && (
              <div>
                <code>{command}</code>
              </div>
            )}
          </Row>
        ))}
      </Rows>
    </Card>
  );
}
