// Reference text that follows the options in --help.

const FETCHING = `
If the address cannot be fetched, set these for the server and for your commands:
  NODE_EXTRA_CA_CERTS  a PEM file with your own certificate authority
  HTTPS_PROXY          an outbound proxy; list hosts that must not use it in NO_PROXY`;

export const ADD_SCHOOL_HELP = `
An address must be https, and is fetched regularly. A file is read once. Adding a school again keeps its settings.

Signatures must be RSA with SHA-256 or SHA-512. Encryption is optional: AES-128 or AES-256 in GCM or CBC, with the
key sent by rsa-oaep-mgf1p or rsa-oaep. A NameID that is encrypted by itself must use GCM, and attributes cannot be
encrypted one by one. A domain pattern in metadata cannot use look-ahead, look-behind or back-references.
${FETCHING}`;

export const UPDATE_SCHOOL_HELP = `
After --replaces:
  - The old IdP stops at once, even if a feed lists it. Apps' school lists and rules name the new one.
  - People keep their sub, blocks and tokens. Administrators sign in again.
  - Only the name and the subject source carry over. If the new IdP sends the identifier elsewhere, add --subject-source.
  - The idp claim, idp_hint and launch links use the new entity ID. Events stay under the old one.
  - Anyone who signed in at the new IdP before is signed out and gets their old sub, which needs --confirm-sub-change.
    Administrators who joined there must be invited again.`;

export const ADD_FEDERATION_HELP = `
Adding it again replaces the options and the certificate. While the federation changes its key, give both certificates
in one PEM file. Skolfederation's trial feed, which is not for real pupils, is
https://fed.skolfederation.se/trial/md/skolfederation-trial-3_1.xml

  - The feed is fetched as its cacheDuration asks, or else hourly; always daily, and before it expires.
  - If it is unreachable, empty, tampered with or dated in the future, the last good copy is used. The next try is
    after a minute, then more seldom, but at least hourly. When that copy expires, new sign-ins stop.
  - A feed older than the copy in use is refused, since it may list a stolen key.
  - A broken entry is left out, and Health names it.
  - Of two sources for one school, a directly added one wins, and then the federation that listed it first.
  - A school that you remove stays blocked until "idp update --unblock".
  - A school marked hide-from-discovery is not in pupils' list, unless the app is limited to it.
  - When a school's answer fails, the error page links to its errorURL, without saying who the person is.
${FETCHING}`;
