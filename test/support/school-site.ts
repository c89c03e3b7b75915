import { escapeXml, messageIn, School } from "./school";

const html = (body) =>
  new Response(`<!doctype html><title>School</title>${body}`, {
    headers: { "content-type": "text/html; charset=utf-8" },
  });

/**
 * A test school that a browser can visit, on "localhost", which is another site than a proxy on 127.0.0.1.
 * Its page has the buttons "Log in" and "Cancel". It says no at once to a passive request.
 */
export async function startSchoolSite(proxy, domain, options) {
  async function form(asked, label, changes) {
    const inputs = Object.entries(await school.formFor(proxy, asked, changes)).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${escapeXml(value)}">`,
    );
    return `<form method="post" action="${proxy.url}/Saml2/acs">${inputs.join("")}<button>${label}</button></form>`;
  }

  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      if (new URL(request.url).pathname !== "/sso") return new Response(null, { status: 204 });
      const asked =
        request.method === "POST"
          ? { form: { fields: Object.fromEntries(await request.formData()) } }
          : { location: request.url };
      if (messageIn(asked).xml.includes('IsPassive="true"')) {
        const refusal = await form(asked, "Continue", { status: ["Responder", "NoPassive"] });
        return html(`${refusal}<script>document.forms[0].submit()</script>`);
      }
      return html(
        (await form(asked, "Log in")) +
          (await form(asked, "Cancel", { status: ["Responder", "AuthnFailed"] })),
      );
    },
  });
  const url = `http://localhost:${server.port}`;
  const school = await School.create(domain, {
    ssoUrl: `${url}/sso`,
    url,
    stop: () => server.stop(true),
    ...options,
  });
  return proxy.addSchool(school);
}
