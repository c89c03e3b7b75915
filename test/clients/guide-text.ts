// The preset part of docs/app-guides.md. To rewrite it after changing a preset: bun test/clients/guide-text.ts
import { join } from "node:path";
import { PRESETS, presetSettings, stepsFor } from "../../src/operations/apps/presets/presets";

export const GUIDES = Bun.file(join(import.meta.dir, "../../docs/app-guides.md"));

const stepText = ({ text, fields = {}, code }) =>
  [
    text,
    Object.entries(fields)
      .map(([name, value]) => `- ${name}: \`${value}\``)
      .join("\n"),
    code && `\`\`\`text\n${code}\n\`\`\``,
  ]
    .filter(Boolean)
    .join("\n\n");

function guideText([preset, { name, exampleUrl }]) {
  const { redirect_uris, post_logout_uris = [] } = presetSettings({ preset, app_url: exampleUrl });
  const app = { id: "CLIENT_ID", preset, redirectUris: redirect_uris, postLogoutUris: post_logout_uris };
  return [`## ${name}`, ...stepsFor("https://login.school.example", app).map(stepText)].join("\n\n");
}

export const withPresets = (page) =>
  page.replace(
    /(?<=by hand\. -->\n).*(?=<!-- End of presets)/s,
    () => `\n${[...PRESETS].map(guideText).join("\n\n")}\n\n`,
  );

if (import.meta.main) await GUIDES.write(withPresets(await GUIDES.text()));
