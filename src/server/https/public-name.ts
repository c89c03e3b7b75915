import { isIP } from "node:net";

const PRIVATE_ENDINGS = /\.(local|localhost|localdomain|internal|lan|home|corp|home\.arpa)$/;

/** Whether a public certificate authority could find this host in DNS. */
export function isPublicName(hostname: string): boolean {
  const name = hostname.replace(/\.$/, "");
  return name.includes(".") && isIP(name) === 0 && !PRIVATE_ENDINGS.test(name);
}
