import { PATHS } from "../../paths";
import forOperators from "./admin-introduction.md" with { type: "text" };
import type { Audience } from "./audiences";
import forDevelopers from "./introduction.md" with { type: "text" };
import type { Playground } from "./playground";

const QUICK_START = `
1. Ask this server's operator for a **client id**, and give them your **redirect URI**.
2. Give both to a stock OpenID Connect library, such as AppAuth, with the **issuer** \`{issuer}\`.
3. Sign in through the system browser, with PKCE and the scope \`openid profile\`.
4. Use \`sub\` in the ID token as the person's id. Their name is at \`${PATHS.userinfo}\`.
5. Refresh to stay signed in. To sign out, open \`${PATHS.logout}\`.`;

export const introduction = (audience: Audience, issuer: string, playground?: Playground): string =>
  (audience === "admin" ? forOperators : forDevelopers)
    .replace("{quickStart}", () => (playground?.quickStart ?? QUICK_START).trim())
    .replaceAll("{issuer}", () => issuer);
