import type { Preset } from "./preset";

export const nextcloud: Preset = {
  name: "Nextcloud",
  about: "Files and calendars, with the OpenID Connect user backend.",
  exampleUrl: "https://cloud.school.example",
  pages: ["index.php", "apps", "login", "settings"],
  settings: {
    // Which of the two it uses depends on its web server.
    redirect_uris: ["{app}/apps/user_oidc/code", "{app}/index.php/apps/user_oidc/code"],
    post_logout_uris: ["{app}/"],
    backchannel_logout_uri: "{app}/index.php/apps/user_oidc/backchannel-logout/school",
    scopes: ["profile", "email"],
  },
  steps: [
    {
      text: "On Nextcloud's server, run:",
      code: `php occ app:enable user_oidc
php occ user_oidc:provider school --send-id-token-hint=1 \\
  --clientid={client_id} --clientsecret={client_secret} \\
  --discoveryuri={discovery}`,
    },
    {
      text: "If AppProxy has a private address, set `allow_local_remote_servers` to `true` in `config.php`.",
    },
    { text: "For groups, allow the scope `groups` and add `--group-provisioning=1`." },
  ],
};
