import { describe } from "bun:test";
import { existsSync } from "node:fs";

const onPath = (program) => Boolean(Bun.which(program, { PATH: `${process.env.PATH}:/usr/sbin` }));

/** Packages of Debian or conda-forge, and how to tell that each is installed. Any other is named as its program is. */
const PACKAGES = {
  chromium: () => onPath(process.env.CHROMIUM ?? "chromium"),
  "libapache2-mod-auth-openidc": () =>
    onPath("apache2") && existsSync("/usr/lib/apache2/modules/mod_auth_openidc.so"),
  "lemonldap-ng": () => onPath("plackup") && existsSync("/usr/share/lemonldap-ng/portal/htdocs/index.psgi"),
  "libxml2-utils": () => onPath("xmllint"),
  "opensaml-schemas": () => existsSync("/usr/share/xml/opensaml/saml-schema-metadata-2.0.xsd"),
  pebble: () => onPath("pebble") && onPath("pebble-challtestsrv"),
  simplesamlphp: () => onPath("php") && onPath("openssl") && existsSync("/usr/share/simplesamlphp/www"),
  "systemd-container": () => onPath("systemd-nspawn"),
  "util-linux": () => onPath("prlimit"),
  "webkit2gtk-driver": () => onPath("WebKitWebDriver"),
  xvfb: () => onPath("Xvfb"),
};

/** `describe` for a suite that needs other programs. Without them it says so and skips; in CI it fails. */
export function describeWith(packages, name, suite) {
  const missing = packages.filter((wanted) => !(PACKAGES[wanted] ?? onPath)(wanted));
  if (missing.length === 0) return describe(name, suite);
  const notice = `"${name}" needs the package(s) ${missing.join(", ")}`;
  if (process.env.APPPROXY_TEST_NO_SKIPS) throw new Error(notice);
  console.warn(`Skipped: ${notice}`);
  describe.skip(name, suite);
}
