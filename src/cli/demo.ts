import type { Command } from "commander";
import { DEFAULT_PORT } from "../server/flags";
import { print } from "./output";
import { repeatable } from "./run";
import { port, stopOnSignal } from "./server/process";

const MORE_HELP = `
With --data DIR, keys, clients, each person's sub and tokens are kept across restarts. Without it they are thrown
away. The demo ignores APPPROXY_DATA, and refuses a real server's folder.

A --people file is a JSON list of objects, or CSV with a line of headings. Each person needs user or email. The other
fields are named as their claims: given_name, family_name, name, roles, groups, school_grade, school_unit_codes,
courses_as_student, courses_as_teacher and legal_guardian_for. Swedish headings such as Användarnamn, Förnamn,
Efternamn, E-post, Roll, Klass and Årskurs work too. In CSV, put commas between the values of a list:

  user;given_name;roles;groups
  anna;Anna;student;7A, Kören`;

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .description("try it out or develop against it, with made-up schools, people and apps")
    .option("--port <n>", `the port (default: that of an http --url, else ${DEFAULT_PORT})`, port)
    .option(
      "--host <address>",
      "the address to listen on (default: that of --url if it is this machine's, else 127.0.0.1)",
    )
    .option("--url <url>", "the issuer: where apps reach the demo, such as http://192.168.1.20:8080")
    .option("--people <file>", "more made-up people, as JSON or CSV")
    .option("--redirect-uri <uri>", "where a sign-in returns to your own app (repeatable)", repeatable)
    .addHelpText("after", MORE_HELP)
    .action(async (options, command) => {
      const { startDemo } = await import("../demo/demo");
      const { instructions } = await import("../demo/instructions");
      const demo = await startDemo({ ...options, data: command.optsWithGlobals().data });
      stopOnSignal(demo.stop);
      print(command, demo.details, instructions);
    });
}
