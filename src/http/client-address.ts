import { BlockList, isIP } from "node:net";

const familyOf = (address: string) => (isIP(address) === 6 ? "ipv6" : "ipv4");

const withoutIpv6Mapping = (address: string) => address.trim().replace(/^::ffff:(?=\d+\.)/i, "");

/** Some proxies, such as Azure's, add the port: 203.0.113.7:51234 or [2001:db8::7]:51234. */
const addressIn = (hop: string) =>
  withoutIpv6Mapping(hop.trim().replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2"));

export function networkList(networks: string[]): BlockList {
  const list = new BlockList();
  for (const [address = "", bits] of networks.map((network) => network.split("/"))) {
    if (bits) list.addSubnet(address, Number(bits), familyOf(address));
    else list.addAddress(address, familyOf(address));
  }
  return list;
}

/** The nearest address that is not a trusted proxy. Anything to the left of it is the sender's own claim. */
export function clientAddress(peer: string, forwardedFor: string | null, trusted: BlockList): string {
  let address = withoutIpv6Mapping(peer);
  for (const hop of forwardedFor?.split(",").map(addressIn).reverse() ?? []) {
    if (!isIP(address) || !trusted.check(address, familyOf(address)) || !isIP(hop)) break;
    address = hop;
  }
  return address;
}
