import type { Preset } from "./preset";

export const oauth2Proxy: Preset = {
  name: "oauth2-proxy",
  about: "Puts a sign-in in front of any web site.",
  exampleUrl: "https://intranet.school.example",
  pages: ["oauth2"],
  settings: {
    redirect_uris: ["{app}/oauth2/callback"],
    post_logout_uris: ["{app}/"],
    scopes: ["profile", "email"],
    // It refuses a person without an address.
    stand_ins: true,
  },
  steps: [
    {
      text: "Add to its configuration file:",
      code: `provider = "oidc"
oidc_issuer_url = "{issuer}"
client_id = "{client_id}"
client_secret = "{client_secret}"
redirect_url = "{redirect_uri}"
code_challenge_method = "S256"
email_domains = "*"
whitelist_domains = "{issuer_host}"`,
    },
    {
      text: "Link to this from the site:",
      fields: { "Sign out": "/oauth2/sign_out?rd={logout_and_return_encoded}" },
    },
  ],
};
