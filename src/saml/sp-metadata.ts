import type { Db } from "../db/database";
import { ATTRIBUTES, type AttributeName } from "../identity/attributes";
import { type KeyPair, keyPairsFor } from "../instance/key-store";
import { type Settings, settingsOf } from "../instance/settings";
import { PATHS } from "../paths";
import {
  BINDINGS,
  CONTENT_ENCRYPTION,
  DIGEST_HASHES,
  NS,
  RSA_OAEP,
  RSA_OAEP_MGF1P,
  SHA256,
  SIGNATURE_HASHES,
} from "./names";
import { attributes, type Xml, xml } from "./xml/template";

/** No app receives it unless allowed, but federations release only what is asked for, and `sub` needs it. */
const IDENTIFIER: AttributeName = "eduPersonPrincipalName";

const NAME_FORMAT = "urn:oasis:names:tc:SAML:2.0:attrname-format:";

const bilingual = (element: string, swedish: string, english = swedish): Xml => xml`
      <${element} xml:lang="sv">${swedish}</${element}>
      <${element} xml:lang="en">${english || swedish}</${element}>`;

const algorithms = (element: string, hashes: Map<string, string>): Xml[] =>
  [...hashes]
    .filter(([, hash]) => hash !== "sha1")
    .map(
      ([algorithm]) => xml`
    <${element} Algorithm="${algorithm}"/>`,
    );

/** No mask function is named: its schema is newer than the ones that many IdPs validate metadata with. */
const ENCRYPTION_METHODS = [
  [...CONTENT_ENCRYPTION, RSA_OAEP_MGF1P, RSA_OAEP].map(
    (algorithm) => xml`
      <md:EncryptionMethod Algorithm="${algorithm}"/>`,
  ),
  [RSA_OAEP_MGF1P, RSA_OAEP].map(
    (algorithm) => xml`
      <md:EncryptionMethod Algorithm="${algorithm}"><ds:DigestMethod Algorithm="${SHA256}"/></md:EncryptionMethod>`,
  ),
];

function keyDescriptor(use: "signing" | "encryption", key: KeyPair): Xml {
  const certificate = key.publicKey.replace(/-----[^-]+-----|\s/g, "");
  const methods = use === "encryption" && ENCRYPTION_METHODS;
  return xml`
    <md:KeyDescriptor use="${use}">
      <ds:KeyInfo><ds:X509Data><ds:X509Certificate>${certificate}</ds:X509Certificate></ds:X509Data></ds:KeyInfo>${methods}
    </md:KeyDescriptor>`;
}

/** During a rollover IdPs must trust both signing keys, and should start encrypting to the new one. */
function keyDescriptors(keys: KeyPair[]): Xml[] {
  const published = keys.filter(({ state }) => state !== "retired");
  const encryptionKey = published.find(({ state }) => state === "next") ?? published[0];
  return [
    ...published.map((key) => keyDescriptor("signing", key)),
    ...(encryptionKey ? [keyDescriptor("encryption", encryptionKey)] : []),
  ];
}

/** One that AppProxy knows, or one that the operator has named as the IdP sends it. */
export type WantedAttribute = AttributeName | { name: string; friendlyName?: string };

function requestedAttributes(wanted: WantedAttribute[]): Xml[] {
  const named = [IDENTIFIER, ...wanted].map((item) =>
    typeof item === "string" ? { name: ATTRIBUTES[item][0], friendlyName: item } : item,
  );
  return [...Map.groupBy(named, ({ name }) => name)].map(([name, [first]]) => {
    const values = {
      FriendlyName: first?.friendlyName,
      Name: name,
      NameFormat: NAME_FORMAT + (URL.canParse(name) ? "uri" : "unspecified"),
      isRequired: String(name === ATTRIBUTES[IDENTIFIER][0]),
    };
    return xml`
      <md:RequestedAttribute${attributes(values)}/>`;
  });
}

function contacts({ contact, support_contact, organization, name }: Settings): Xml[] {
  return Object.entries({ administrative: contact, technical: contact, support: support_contact || contact })
    .filter(([, address]) => address)
    .map(
      ([type, address]) => xml`
  <md:ContactPerson contactType="${type}">
    <md:Company>${organization || name}</md:Company>
    <md:EmailAddress>mailto:${address}</md:EmailAddress>
  </md:ContactPerson>`,
    );
}

/** The REFEDS Security Contact Metadata Extension, which asks for a name too. */
const securityContact = ({ security_contact, organization, name }: Settings) =>
  security_contact &&
  xml`
  <md:ContactPerson xmlns:remd="${NS.remd}" contactType="other" remd:contactType="${NS.remd}/contactType/security">
    <md:GivenName>${organization || name}</md:GivenName>
    <md:EmailAddress>mailto:${security_contact}</md:EmailAddress>
  </md:ContactPerson>`;

function entityAttributes({ entity_categories, subject_id_req }: Settings): Xml | false {
  const stated = Object.entries({
    "http://macedir.org/entity-category": entity_categories,
    "urn:oasis:names:tc:SAML:profiles:subject-id:req": subject_id_req ? [subject_id_req] : [],
  }).filter(([, values]) => values.length > 0);
  const elements = stated.map(
    ([name, values]) => xml`
      <saml:Attribute Name="${name}" NameFormat="${NAME_FORMAT}uri">${values.map(
        (value) => xml`
        <saml:AttributeValue>${value}</saml:AttributeValue>`,
      )}
      </saml:Attribute>`,
  );
  return (
    stated.length > 0 &&
    xml`
    <mdattr:EntityAttributes xmlns:mdattr="${NS.mdattr}" xmlns:saml="${NS.saml}">${elements}
    </mdattr:EntityAttributes>`
  );
}

export interface Logo {
  url: string;
  width: number;
  height: number;
}

function organization(settings: Settings): Xml {
  const swedish = settings.organization || settings.name;
  const english = settings.organization_en || settings.organization || settings.name_en;
  return xml`
  <md:Organization>${[
    bilingual("md:OrganizationName", swedish, english),
    bilingual("md:OrganizationDisplayName", swedish, english),
    bilingual("md:OrganizationURL", settings.organization_url || settings.url),
  ]}
  </md:Organization>`;
}

/** `wanted` is what some registered app may receive, or an access rule needs. */
export function serviceProviderMetadata(db: Db, wanted: WantedAttribute[], logo?: Logo): string {
  const settings = settingsOf(db);
  const { url, name, name_en, description, description_en, privacy_url } = settings;
  const namespaces = (["md", "ds", "mdui", "alg", "idpdisc"] as const).map(
    (prefix) => xml` xmlns:${prefix}="${NS[prefix]}"`,
  );
  return xml`<?xml version="1.0" encoding="UTF-8"?>
<md:EntityDescriptor${namespaces} entityID="${settings.entity_id}">
  <md:Extensions>${algorithms("alg:DigestMethod", DIGEST_HASHES)}${algorithms("alg:SigningMethod", SIGNATURE_HASHES)}${entityAttributes(settings)}
  </md:Extensions>
  <md:SPSSODescriptor protocolSupportEnumeration="${NS.samlp}">
    <md:Extensions><mdui:UIInfo>${[
      bilingual("mdui:DisplayName", name, name_en),
      bilingual("mdui:Description", description, description_en),
      logo &&
        xml`
      <mdui:Logo width="${logo.width}" height="${logo.height}">${logo.url}</mdui:Logo>`,
      bilingual("mdui:InformationURL", `${url}/`),
      privacy_url && bilingual("mdui:PrivacyStatementURL", privacy_url),
    ]}
      </mdui:UIInfo>
      <idpdisc:DiscoveryResponse Binding="${NS.idpdisc}" Location="${url}${PATHS.school}" index="1"/>
    </md:Extensions>${keyDescriptors(keyPairsFor(db, "saml"))}
    <md:SingleLogoutService Binding="${BINDINGS.redirect}" Location="${url}${PATHS.slo}"/>
    <md:SingleLogoutService Binding="${BINDINGS.post}" Location="${url}${PATHS.slo}"/>
    <md:AssertionConsumerService Binding="${BINDINGS.post}" Location="${url}${PATHS.acs}" index="1" isDefault="true"/>
    <md:AttributeConsumingService index="1" isDefault="true">${[
      bilingual("md:ServiceName", name, name_en),
      bilingual("md:ServiceDescription", description, description_en),
      requestedAttributes(wanted),
    ]}
    </md:AttributeConsumingService>
  </md:SPSSODescriptor>${organization(settings)}${contacts(settings)}${securityContact(settings)}
</md:EntityDescriptor>
`.text;
}
