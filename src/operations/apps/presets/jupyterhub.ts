import { LASTING_USER_NAME, type Preset } from "./preset";

export const jupyterhub: Preset = {
  name: "JupyterHub",
  about: "Notebooks, with OAuthenticator.",
  exampleUrl: "https://jupyter.school.example",
  pages: ["hub", "user"],
  settings: {
    redirect_uris: ["{app}/hub/oauth_callback"],
    post_logout_uris: ["{app}/"],
    // It uses nothing but a user name.
    scopes: ["openid"],
    ...LASTING_USER_NAME,
  },
  steps: [
    {
      text: "Install `oauthenticator`, and add to `jupyterhub_config.py`:",
      code: `c.JupyterHub.authenticator_class = "generic-oauth"
auth = c.GenericOAuthenticator
auth.client_id = "{client_id}"
auth.client_secret = "{client_secret}"
auth.oauth_callback_url = "{redirect_uri}"
auth.authorize_url = "{authorization}"
auth.token_url = "{token}"
auth.userdata_url = "{userinfo}"
auth.logout_redirect_url = "{logout_and_return}"
auth.scope = ["openid", "profile"]
auth.username_claim = "preferred_username"
auth.allow_all = True`,
    },
  ],
};
