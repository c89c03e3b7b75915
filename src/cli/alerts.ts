import type { Command } from "commander";
import { describeDelivery, fellShort, sendTestAlert } from "../operations/alerts/test-alert";
import { run } from "./run";

export function addAlertCommands(program: Command): void {
  program
    .command("alert")
    .description("alerts by webhook and e-mail")
    .addHelpText(
      "after",
      '\nSet them up with "appproxy config set": alert_webhook, or alert_email with smtp_host, smtp_user and smtp_password.',
    )
    .command("test")
    .description("send a test alert, and say whether it was delivered")
    .action((_, command) =>
      run(command, sendTestAlert, (deliveries) => deliveries.map(describeDelivery).join("\n"), fellShort),
    );
}
