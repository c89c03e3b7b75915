import type { SettingKey } from "../../../instance/settings";

/**
 * The fields on each tab of the Settings page, with their labels. The address and the entity ID are left to the
 * command line: a slip in either would lock everyone out.
 */
export const SETTING_TABS = {
  service: {
    name: "Name",
    name_en: "Name in English",
    contact: "Technical contact",
    support_contact: "Support contact",
    privacy_url: "Privacy statement",
    language: "Default language",
  },
  federation: {
    description: "Description in Swedish",
    description_en: "Description in English",
    organization: "Organisation",
    organization_en: "Organisation in English",
    organization_url: "Organisation's web site",
    security_contact: "Security contact",
    entity_categories: "Entity categories",
    subject_id_req: "Identifier to ask for",
    saml_key_months: "New SAML key, in months",
    discovery_url: "Discovery service",
  },
  limits: {
    session_hours: "Session, in hours",
    access_token_minutes: "Tokens, in minutes",
    audit_retention_days: "Events, in days",
    sign_ins_per_minute: "Sign-ins per minute",
    trusted_proxies: "Trusted proxies",
  },
  backups: {
    backup_days: "Daily backups, in days",
  },
} satisfies Record<string, Partial<Record<SettingKey, string>>>;

export const tabOfSetting = (key: string): string | undefined =>
  Object.entries(SETTING_TABS).find(([, fields]) => key in fields)?.[0];
