import { LASTING_USER_NAME, type Preset } from "./preset";

export const moodle: Preset = {
  name: "Moodle",
  about: "Courses, with the OpenID Connect plugin.",
  exampleUrl: "https://moodle.school.example",
  pages: ["login", "my", "course", "admin", "auth", "index.php"],
  settings: {
    redirect_uris: ["{app}/auth/oidc/"],
    post_logout_uris: ["{app}"],
    frontchannel_logout_uri: "{app}/auth/oidc/logout.php",
    scopes: ["profile", "email"],
    ...LASTING_USER_NAME,
  },
  steps: [
    {
      text: "Install the plugin `auth_oidc`, enable it under Manage authentication, and set:",
      fields: {
        "Identity Provider (IdP) Type": "Other",
        "Application ID": "{client_id}",
        "Client Secret": "{client_secret}",
        "Authorization Endpoint": "{authorization}",
        "Token Endpoint": "{token}",
        "Binding username claim": "preferred_username",
        "Single Sign Out (from Moodle to IdP)": "On",
        "IdP Logout Endpoint": "{logout}",
      },
    },
    { text: "Under Field mappings, map First name to Given Name, and Last name to Surname." },
    {
      text: "If AppProxy has a private address, take it out of `curlsecurityblockedhosts`. Add an unusual port to `curlsecurityallowedport`.",
    },
  ],
};
