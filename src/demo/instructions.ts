import { quoted, shellWord } from "../errors";
import { PATHS } from "../paths";
import { isLoopbackHost } from "../urls";
import { networkAddress } from "./address";
import type { DemoDetails } from "./demo";
import { DEMO_PATHS } from "./paths";

const MOST_NAMED = 16;

function forNativeApp({ issuer, native_client, teachers_client, jwt_client }: DemoDetails): string {
  return `For your own app (native, PKCE optional):
  Issuer         ${issuer}
  Client id      ${native_client.client_id}
  Redirect URI   ${native_client.redirect_uri}
  With the client id ${teachers_client.client_id}, people choose their school and only teachers get in.
  With the client id ${jwt_client.client_id}, access tokens are JWTs for the audience ${jwt_client.audience}.`;
}

const forWebApp = ({ web_client: web }: DemoDetails): string =>
  web
    ? `For your own web app (it keeps a secret):
  Client id      ${web.client_id}
  Client secret  ${web.client_secret}
  Redirect URI   ${web.redirect_uri}`
    : "For a web app, or another redirect URI, start the demo with --redirect-uri URI.";

function forTests({ issuer, native_client, people }: DemoDetails): string {
  const users = people.slice(0, MOST_NAMED).map(({ login_hint }) => login_hint);
  const more = people.length > MOST_NAMED ? ` and ${people.length - MOST_NAMED} more` : "";
  return `For your tests, tokens without a browser. In a sign-in, login_hint skips the pages.
  curl ${shellWord(issuer + DEMO_PATHS.tokens)} -d client_id=${native_client.client_id} -d login_hint=${shellWord(users[0] ?? "")}
  People: ${users.join(", ")}${more}`;
}

/** Apps follow the issuer, so listening on the network is not enough for a phone. */
function forPhone({ issuer, warning, port }: DemoDetails): string {
  if (!warning || !isLoopbackHost(new URL(issuer).hostname)) return "";
  return `\nFor a phone, add --url with the address that it reaches, such as http://${networkAddress() ?? "192.168.1.20"}:${port}`;
}

function warnings({ warning, unread_fields: unread = [] }: DemoDetails): string {
  const aboutFields =
    unread.length > 0 &&
    `These fields of the people's file were not read: ${unread.map(quoted).join(", ")}. "appproxy demo --help" lists those that are.`;
  return [aboutFields, warning].map((text) => (text ? `\n\nWarning: ${text}` : "")).join("");
}

export function instructions(demo: DemoDetails): string {
  const { issuer, service_client: service } = demo;
  const data = demo.keeps_data ? "is kept" : "is then deleted (--data DIR keeps it)";
  return `The AppProxy demo is running. Stop it with Ctrl-C; its data ${data}.

  Demo app (start here)   ${demo.demo_app}
  Teachers-only app       ${demo.teachers_app}
  A school portal's link  ${demo.launch_link}
  Why something failed    ${demo.failures}
  API documentation       ${demo.swagger}
  Console (works once)    ${demo.console}

${forNativeApp(demo)}

${forWebApp(demo)}

${forTests(demo)}

For your back end (service client):
  Client id      ${service.client_id}
  Client secret  ${service.client_secret}
  curl -u ${service.client_id}:${service.client_secret} ${issuer}${PATHS.introspection} -d token=ACCESS_TOKEN

Other commands work on the demo with --data ${shellWord(demo.data)}${forPhone(demo)}${warnings(demo)}`;
}
