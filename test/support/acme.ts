import "reflect-metadata";
import { randomUUID } from "node:crypto";
import { Pkcs10CertificateRequest } from "@peculiar/x509";
import { DAY } from "../../src/time";
import { issueChain } from "./certificates";
import { freePort } from "./scratch";

const decoded = (part) => (part ? JSON.parse(Buffer.from(part, "base64url")) : undefined);

/**
 * A certificate authority on loopback that follows a test's clock and refuses when told to. It checks no
 * signature or challenge: the tests with pebble do that. `acme` is the server's option of that name.
 *
 * Set `refusal` to { type, detail, retryAfter } to refuse orders, `life` to change how long certificates last, and
 * `spoil` to a function that changes the chain that is sent. `renewalInfo` gives its RFC 9773 answer.
 */
export function startAuthority(clock) {
  let host, chain;

  function problem({ type, detail = "No.", retryAfter }) {
    const headers = retryAfter ? { "retry-after": String(retryAfter) } : {};
    return Response.json({ type: `urn:ietf:params:acme:error:${type}`, detail }, { status: 400, headers });
  }

  const order = () => ({
    status: chain ? "valid" : "ready",
    authorizations: [],
    finalize: `${url}/finalize`,
    certificate: `${url}/certificate`,
  });

  const routes = {
    "/directory": () =>
      Response.json({
        newNonce: `${url}/nonce`,
        newAccount: `${url}/account`,
        newOrder: `${url}/orders`,
        renewalInfo: authority.renewalInfo && `${url}/renewal-info`,
      }),
    "/renewal-info"(_, id) {
      authority.asked.push(id);
      return Response.json(authority.renewalInfo(), { headers: { "retry-after": "3600" } });
    },
    "/nonce": () => new Response(),
    "/account": ({ contact }) =>
      contact?.[0].endsWith(".invalid")
        ? problem({ type: "invalidContact" })
        : Response.json({}, { headers: { location: `${url}/account/1` } }),
    "/orders"({ identifiers, replaces }) {
      if (replaces && authority.refusesReplaces) return problem({ type: "alreadyReplaced" });
      [host, chain] = [identifiers[0].value, undefined];
      authority.orders.push({ host, at: clock(), replaces });
      if (authority.refusal) return problem(authority.refusal);
      return Response.json(order(), { headers: { location: `${url}/order` } });
    },
    "/order": () => Response.json(order()),
    async "/finalize"({ csr }) {
      const { publicKey } = new Pkcs10CertificateRequest(Buffer.from(csr, "base64url"));
      chain = await issueChain(publicKey, { host, from: clock(), life: authority.life });
      return Response.json(order());
    },
    "/certificate": async () => new Response((await authority.spoil?.(chain)) ?? chain),
  };

  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      const { payload } = request.method === "POST" ? await request.json() : {};
      const [, route, id] = new URL(request.url).pathname.split("/");
      authority.userAgents.add(request.headers.get("user-agent"));
      const response = await routes[`/${route}`](decoded(payload), id);
      response.headers.set("replay-nonce", randomUUID());
      return response;
    },
  });
  const url = `http://127.0.0.1:${server.port}`;
  const authority = {
    acme: { directory: `${url}/directory`, httpPort: freePort() },
    orders: [],
    asked: [],
    userAgents: new Set(),
    life: 90 * DAY,
    stop: () => server.stop(true),
  };
  return authority;
}
