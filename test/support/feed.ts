// A federation on loopback. Signing needs xmlsec1.
import { keyNamed } from "./keys";
import { instant, optional } from "./school";
import { sign } from "./xmlsec";

const WEEK = 7 * 24 * 3600_000;

const entityXml = (member) => (member.metadata?.() ?? member).replace(/^<\?xml[^>]*>/, "");

/**
 * An unsigned feed of Schools, or of metadata as text. Options: `name`, `cacheDuration` (such as "PT5S"), and
 * the times `publishedAt` and `validUntil` (a week ahead; null leaves it out).
 */
export function feedXml(members, options = {}) {
  const { name = "Test federation", validUntil = Date.now() + WEEK, cacheDuration, publishedAt } = options;
  const publication = publishedAt
    ? `<md:Extensions><mdrpi:PublicationInfo xmlns:mdrpi="urn:oasis:names:tc:SAML:metadata:rpi" publisher="test" creationInstant="${instant(publishedAt)}"/></md:Extensions>`
    : "";
  return `<md:EntitiesDescriptor xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata" ID="_feed"${optional("Name", name)}${optional("validUntil", validUntil && instant(validUntil))}${optional("cacheDuration", cacheDuration)}>${publication}
${members.map(entityXml).join("\n")}
</md:EntitiesDescriptor>`;
}

/** Takes the options of `feedXml` and of `sign`. */
export const signedFeed = (members, key, options) =>
  sign(feedXml(members, options), "EntitiesDescriptor", key, options);

/** Many made-up schools, as metadata, that share one School's key: "Skola 1" at s1.example, and so on. */
export const manySchools = (model, count) =>
  Array.from({ length: count }, (_, index) =>
    model.metadata.call({
      ...model,
      entityId: `https://idp.s${index + 1}.example/saml`,
      ssoUrl: `https://idp.s${index + 1}.example/sso`,
      names: { sv: `Skola ${index + 1}`, en: `School ${index + 1}` },
      scopes: [`s${index + 1}.example`],
    }),
  );

/**
 * Serves `body` with an ETag, and keeps the headers of each request in `requests`. Set `answer` to a function
 * to answer otherwise.
 */
export function serveMetadata(body) {
  const site = { body, requests: [], answer: undefined };
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch(request) {
      site.requests.push(Object.fromEntries(request.headers));
      if (site.answer) return site.answer(request);
      const headers = { etag: `"${Bun.hash(site.body)}"` };
      return request.headers.get("if-none-match") === headers.etag
        ? new Response(null, { status: 304, headers })
        : new Response(site.body, { headers });
    },
  });
  return Object.assign(site, {
    url: `http://127.0.0.1:${server.port}/md.xml`,
    stop: () => server.stop(true),
  });
}

/** A served, signed feed. `publish` replaces it, and `join` runs `federation add` with further flags. */
export async function startFederation(members, options = {}) {
  const key = options.key ?? (await keyNamed("federation"));
  const site = serveMetadata(signedFeed(members, key, options));
  return Object.assign(site, {
    key,
    publish(newMembers, changes) {
      site.body = signedFeed(newMembers, key, { ...options, ...changes });
    },
    join: (proxy, ...flags) =>
      proxy.json("federation", "add", site.url, "--cert", key.certificateFile, ...flags),
  });
}
