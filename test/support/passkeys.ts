import { startProxy } from "./proxy";
import { freePort } from "./scratch";

/** Browsers make no passkey for an IP address. */
export function startProxyWithHostName(start = startProxy) {
  const port = freePort();
  return start({ port, url: `http://localhost:${port}` });
}

/** Gives a Chromium tab a device that holds passkeys and verifies its user. */
export async function addAuthenticator(tab) {
  const devtools = await tab.context().newCDPSession(tab);
  await devtools.send("WebAuthn.enable");
  const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: {
      protocol: "ctap2",
      transport: "internal",
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  const send = (command, more) => devtools.send(`WebAuthn.${command}`, { authenticatorId, ...more });
  return {
    passkeys: async () => (await send("getCredentials")).credentials,
    add: (credential) => send("addCredential", { credential }),
    lose: () => send("clearCredentials"),
    /** With `isBadUV` or `isBogusSignature`; with nothing, it behaves again. */
    misbehave: (faults = {}) => send("setResponseOverrideBits", faults),
  };
}
