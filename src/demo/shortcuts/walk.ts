// A whole sign-in without a person: this goes through the real pages over HTTP, as a new browser would. So the
// school's signature, the access rules and the decision are all checked as they are for anyone.
import { PATHS } from "../../paths";
import { type Address, fetchOwn } from "../address";
import type { Account } from "../schools/schools";

const MOST_STEPS = 12;

const ENTITIES: Record<string, string> = { "&amp;": "&", "&quot;": '"', "&lt;": "<", "&gt;": ">" };

interface Form {
  action: string;
  fields: Record<string, string>;
}

function readPage(html: string) {
  const page = { links: [] as string[], forms: [] as Form[] };
  const read = (element: HTMLRewriterTypes.Element, name: string) =>
    (element.getAttribute(name) ?? "").replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity);
  new HTMLRewriter()
    .on("a[href]", { element: (link) => void page.links.push(read(link, "href")) })
    .on("form", { element: (form) => void page.forms.push({ action: read(form, "action"), fields: {} }) })
    .on("form input[type=hidden]", {
      element: (input) =>
        void Object.assign(page.forms.at(-1)?.fields ?? {}, { [read(input, "name")]: read(input, "value") }),
    })
    .transform(html);
  return page;
}

export interface Arrival {
  /** The last answer, with every cookie that was set on the way. */
  response: Response;
  /** The addresses that it redirects or links to. */
  leadsTo: string[];
}

/** Goes as far as the server's last page or redirect, which is the one for the app. */
export async function walkThroughSignIn(
  address: Address,
  { school, person }: Account,
  asked: URLSearchParams,
  language = "en",
): Promise<Arrival> {
  const { url } = address;
  const presses = new Map<string, Record<string, string>>([
    [url + school.path, { user: person.user }],
    [url + PATHS.acs, {}],
    [url + PATHS.confirm, { confirm: "yes" }],
  ]);
  const stops = [school.path, PATHS.school, PATHS.finish].map((path) => `${url}${path}?`);
  const cookies = new Map<string, string>();

  const parameters = new URLSearchParams(asked);
  parameters.delete("login_hint");
  parameters.set("idp_hint", school.entityId);
  let next: { to: string; body?: URLSearchParams } = { to: url + PATHS.authorization, body: parameters };

  for (let step = 0; step < MOST_STEPS; step++) {
    const pairs = [...cookies.values()].map((cookie) => cookie.replace(/;.*/, ""));
    const response = await fetchOwn(address, next.to, {
      method: next.body ? "POST" : "GET",
      body: next.body,
      headers: { cookie: pairs.join("; "), "accept-language": language },
    });
    for (const cookie of response.headers.getSetCookie()) cookies.set(cookie.replace(/=.*/, ""), cookie);
    const location = response.headers.get("location");
    const html = await response.text();
    const { forms, links } = readPage(html);
    const form = response.ok ? forms.find(({ action }) => presses.has(action)) : undefined;

    if (location && stops.some((stop) => location.startsWith(stop))) next = { to: location };
    else if (form)
      next = { to: form.action, body: new URLSearchParams({ ...form.fields, ...presses.get(form.action) }) };
    else {
      const headers = new Headers(response.headers);
      for (const name of ["set-cookie", "content-length", "date"]) headers.delete(name);
      for (const cookie of cookies.values()) headers.append("set-cookie", cookie);
      return {
        response: new Response(html, { status: response.status, headers }),
        leadsTo: location ? [location] : links,
      };
    }
  }
  throw new Error(`The sign-in had not ended after ${MOST_STEPS} steps.`);
}
