export const NS = {
  samlp: "urn:oasis:names:tc:SAML:2.0:protocol",
  saml: "urn:oasis:names:tc:SAML:2.0:assertion",
  md: "urn:oasis:names:tc:SAML:2.0:metadata",
  mdui: "urn:oasis:names:tc:SAML:metadata:ui",
  mdattr: "urn:oasis:names:tc:SAML:metadata:attribute",
  remd: "http://refeds.org/metadata",
  mdrpi: "urn:oasis:names:tc:SAML:metadata:rpi",
  alg: "urn:oasis:names:tc:SAML:metadata:algsupport",
  idpdisc: "urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol",
  shibmd: "urn:mace:shibboleth:metadata:1.0",
  ds: "http://www.w3.org/2000/09/xmldsig#",
  ec: "http://www.w3.org/2001/10/xml-exc-c14n#",
  xenc: "http://www.w3.org/2001/04/xmlenc#",
  xenc11: "http://www.w3.org/2009/xmlenc11#",
} as const;

export const BINDINGS = {
  redirect: "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect",
  post: "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST",
} as const;

export const STATUS_PREFIX = "urn:oasis:names:tc:SAML:2.0:status:";
/** The REFEDS MFA profile. */
export const TWO_FACTORS = "https://refeds.org/profile/mfa";
export const BEARER = "urn:oasis:names:tc:SAML:2.0:cm:bearer";
export const RSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256";
export const SHA256 = "http://www.w3.org/2001/04/xmlenc#sha256";

/** The algorithms that work, with the hash of each. SHA-1 also needs the operator's permission. */
export const SIGNATURE_HASHES = new Map([
  [RSA_SHA256, "sha256"],
  ["http://www.w3.org/2001/04/xmldsig-more#rsa-sha512", "sha512"],
  ["http://www.w3.org/2000/09/xmldsig#rsa-sha1", "sha1"],
]);

export const DIGEST_HASHES = new Map([
  [SHA256, "sha256"],
  ["http://www.w3.org/2001/04/xmlenc#sha512", "sha512"],
  ["http://www.w3.org/2000/09/xmldsig#sha1", "sha1"],
]);

export const ENVELOPED_SIGNATURE = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";

/** What a message's signature may do to the XML before it is hashed. None of them leaves out any content. */
export const TRANSFORMS = [
  ENVELOPED_SIGNATURE,
  "http://www.w3.org/2001/10/xml-exc-c14n#",
  "http://www.w3.org/2001/10/xml-exc-c14n#WithComments",
  "http://www.w3.org/TR/2001/REC-xml-c14n-20010315",
  "http://www.w3.org/TR/2001/REC-xml-c14n-20010315#WithComments",
];

/** In order of preference. */
export const CONTENT_ENCRYPTION = [
  "http://www.w3.org/2009/xmlenc11#aes256-gcm",
  "http://www.w3.org/2009/xmlenc11#aes128-gcm",
  "http://www.w3.org/2001/04/xmlenc#aes256-cbc",
  "http://www.w3.org/2001/04/xmlenc#aes128-cbc",
];

export const RSA_OAEP_MGF1P = `${NS.xenc}rsa-oaep-mgf1p`;
export const RSA_OAEP = `${NS.xenc11}rsa-oaep`;

export const MASK_FUNCTIONS = [1, 224, 256, 384, 512].map((size) => `${NS.xenc11}mgf1sha${size}`);
