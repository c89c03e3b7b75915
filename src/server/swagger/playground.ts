/** What a server adds to its documentation so that any reader can try it. Only the demo has one. */
export interface Playground {
  /** Markdown, in place of the quick start for a real server. */
  quickStart: string;
  /** For its own routes, which app developers see first. */
  tag: { name: string; description: string };
  /** What the fields of Try it out begin with, by operation id and field. */
  values: Record<string, Record<string, string>>;
  /** It runs before Swagger UI starts, and may set `window.requestInterceptor`. */
  scriptUrl: string;
}
