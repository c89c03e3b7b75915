const ENTITIES = { amp: "&", quot: '"', lt: "<", gt: ">" };
const decode = (html) => html.replace(/&(amp|quot|lt|gt);/g, (_, name) => ENTITIES[name]);
const textOf = (html) =>
  decode(html.replace(/<(style|script)>.*?<\/\1>/gs, "").replace(/<[^>]*>/g, " "))
    .replace(/\s+/g, " ")
    .trim();

/** A response, with what a person would find on it. */
async function readPage(response, url) {
  const html = await response.text();
  const links = [...html.matchAll(/<a [^>]*?href="([^"]*)"[^>]*>(.*?)<\/a>/gs)].map(([, href, label]) => ({
    href: decode(href),
    text: textOf(label),
  }));
  const action = html.match(/<form [^>]*?method="post"[^>]*?action="([^"]*)"/)?.[1];
  const hidden = [...html.matchAll(/<input type="hidden" name="([^"]*)" value(?:="([^"]*)")?/g)];
  return {
    url,
    html,
    links,
    status: response.status,
    headers: response.headers,
    location: response.headers.get("location"),
    text: textOf(html),
    title: textOf(html.match(/<h1[^>]*>(.*?)<\/h1>/s)?.[1] ?? ""),
    reference: html.match(/id="reference">([^<]+)/)?.[1],
    /** The first form that posts. */
    form: action && {
      action: decode(action),
      fields: Object.fromEntries(hidden.map(([, name, value = ""]) => [name, decode(value)])),
    },
    /** Whether a browser would leave for the app without a tap. */
    goesOnByItself: response.status === 303 || /<a [^>]*data-automatic/.test(html),
    link: (text) => links.find((link) => link.text.includes(text))?.href,
  };
}

/** A browser without scripts: it keeps cookies, and follows no redirect by itself. */
export class Agent {
  cookies = new Map();

  constructor(headers = {}) {
    this.headers = headers;
  }

  async request(url, { headers, crossSite = false, ...init } = {}) {
    const cookie = crossSite ? "" : [...this.cookies].map((pair) => pair.join("=")).join("; ");
    const response = await fetch(url, {
      redirect: "manual",
      headers: { ...this.headers, ...(cookie && { cookie }), ...headers },
      ...init,
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = line.match(/^([^=]+)=([^;]*)/);
      if (value) this.cookies.set(name, value);
      else this.cookies.delete(name);
    }
    return readPage(response, url);
  }

  get(url, init) {
    return this.request(url, init);
  }

  /** With `crossSite`, no cookie is sent, as when an IdP's page posts to us. */
  post(url, fields, init) {
    return this.request(url, { method: "POST", body: new URLSearchParams(fields), ...init });
  }
}
