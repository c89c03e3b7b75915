import type { Static } from "@sinclair/typebox";
import { t } from "elysia";
import { text } from "../../http/documentation";
import { nullable, strict } from "../../http/schema";
import { PICTURE_LIMITS } from "./picture";

export const NewLogo = t.Object(
  { image: t.String({ description: `${PICTURE_LIMITS} In base64.`, contentEncoding: "base64" }) },
  strict,
);

export const LogoView = t.Object(
  {
    client_id: nullable(text("The app, or null for the service itself.")),
    name: text("The name of the app or the service."),
    url: nullable(text("Where the logo is served, or null if there is none.")),
  },
  {
    examples: [
      {
        client_id: null,
        name: "Ekskolan",
        url: "https://login.school.example/logos/5f2b8c1e9a7d4036b1c2e8f4.png",
      },
    ],
  },
);

export type LogoView = Static<typeof LogoView>;
