// Validates against the OASIS schemas of Debian's opensaml-schemas, without the network.
import { scratchFile } from "./scratch";

const LOCAL_COPIES = {
  "http://www.w3.org/2001/xml.xsd": "xml.xsd",
  "http://www.w3.org/TR/2002/REC-xmldsig-core-20020212/xmldsig-core-schema.xsd": "xmldsig-core-schema.xsd",
  "http://www.w3.org/TR/2002/REC-xmlenc-core-20021210/xenc-schema.xsd": "xenc-schema.xsd",
};

/** The extensions are listed too, since a validator passes over what it has no schema for. */
const SCHEMAS = {
  "urn:oasis:names:tc:SAML:2.0:protocol": "saml-schema-protocol-2.0.xsd",
  "urn:oasis:names:tc:SAML:2.0:metadata": "saml-schema-metadata-2.0.xsd",
  "urn:oasis:names:tc:SAML:metadata:ui": "sstc-saml-metadata-ui-v1.0.xsd",
  "urn:oasis:names:tc:SAML:metadata:attribute": "sstc-metadata-attr.xsd",
  "urn:oasis:names:tc:SAML:metadata:algsupport": "sstc-saml-metadata-algsupport-v1.0.xsd",
  "urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol": "sstc-saml-idp-discovery.xsd",
};

const each = (table, write) => Object.entries(table).map(write).join("");

/** What xmllint finds wrong with a SAML message or metadata, or "" if it is valid. */
export function schemaErrorsIn(xml) {
  const copies = each(
    LOCAL_COPIES,
    ([url, file]) => `<system systemId="${url}" uri="/usr/share/xml/xmltooling/${file}"/>`,
  );
  const imports = each(
    SCHEMAS,
    ([uri, file]) => `<import namespace="${uri}" schemaLocation="/usr/share/xml/opensaml/${file}"/>`,
  );
  const catalog = scratchFile(
    `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${copies}</catalog>`,
  );
  const schema = scratchFile(`<schema xmlns="http://www.w3.org/2001/XMLSchema">${imports}</schema>`);
  const { success, stderr } = Bun.spawnSync(
    ["xmllint", "--nonet", "--noout", "--schema", schema, scratchFile(xml)],
    {
      env: { ...process.env, XML_CATALOG_FILES: catalog },
    },
  );
  return success ? "" : stderr.toString();
}
