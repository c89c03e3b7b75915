import { LASTING_USER_NAME, type Preset } from "./preset";

export const gitea: Preset = {
  name: "Gitea",
  about: "Git repositories.",
  exampleUrl: "https://git.school.example",
  pages: ["user", "explore", "-"],
  settings: {
    redirect_uris: ["{app}/user/oauth2/school/callback"],
    scopes: ["profile", "email"],
    ...LASTING_USER_NAME,
  },
  steps: [
    {
      text: "Add to `app.ini`, and restart Gitea:",
      code: `[oauth2_client]
ENABLE_AUTO_REGISTRATION = true
USERNAME = preferred_username`,
    },
    {
      text: "As Gitea's user, run:",
      code: `gitea admin auth add-oauth --name=school --provider=openidConnect \\
  --key={client_id} --secret={client_secret} --scopes=profile,email \\
  --auto-discover-url={discovery}`,
    },
    {
      text: "Gitea signs out only locally. For shared devices, turn on “Always ask for the password” in AppProxy.",
    },
  ],
};
