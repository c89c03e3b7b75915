/** What only the demo serves, beside its schools and apps. */
export const DEMO_PATHS = {
  tokens: "/demo/tokens",
  expire: "/demo/expire",
  endSession: "/demo/end-session",
  tryOutScript: "/demo/try-it-out.js",
  /** A redirect URI that shows what it was sent. */
  echo: "/demo/echo",
} as const;
