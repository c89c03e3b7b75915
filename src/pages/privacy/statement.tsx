import type { Settings } from "../../instance/settings";
import { cardPage, type Reader } from "../card";
import type { Language } from "../language";
import { sayIn } from "../language-switch";
import { english, type PrivacyTexts } from "./english";
import { swedish } from "./swedish";

export interface AppFacts {
  name: string;
  claims: { name: string; isOwn?: true }[];
  getsSomeGroups: boolean;
  getsStandIns: boolean;
  /** Other apps that know a person by the same `sub`. */
  sameSubAs: string[];
  /** Service clients that may introspect its tokens. */
  readers: string[];
  days: number;
  outlastsSignOut: boolean;
}

export interface PrivacyFacts {
  settings: Settings;
  apps: AppFacts[];
  hasRules: boolean;
  browserDays: number;
  aliasDays: number;
  mismatchDays: number;
  encryptsBackups: boolean;
}

const TEXTS = { en: english, sv: swedish };

type Words = (text: PrivacyTexts, language: Language) => string;

const listed = (items: string[], language: Language) =>
  new Intl.ListFormat(language === "en" ? "en-GB" : language).format(new Set(items));

const sentences = (...parts: (string | false)[]) => parts.filter(Boolean).join(" ");

const whatItGets =
  ({ claims, getsSomeGroups }: AppFacts): Words =>
  ({ apps, details }, language) => {
    const words = claims.map(({ name, isOwn }) => {
      if (isOwn || !Object.hasOwn(details, name)) return apps.own(name);
      return name === "groups" && getsSomeGroups ? apps.someGroups : details[name as keyof typeof details];
    });
    return words.length > 0 ? apps.gets(listed(words, language)) : apps.nothingMore;
  };

const moreAbout =
  (app: AppFacts): Words =>
  ({ apps }, language) =>
    sentences(
      app.getsStandIns && apps.madeUp,
      app.sameSubAs.length > 0 && apps.sameCode(listed(app.sameSubAs, language)),
      app.readers.length > 0 && apps.seenBy(listed(app.readers, language)),
      apps.staysFor(app.days),
      app.outlastsSignOut && apps.outlastsSignOut,
    );

function storedRows(facts: PrivacyFacts, text: PrivacyTexts["stored"]): [what: string, howLong: string][] {
  const { session_hours, audit_retention_days, backup_dir, backup_days } = facts.settings;
  const grantDays = Math.max(0, ...facts.apps.map(({ days }) => days));
  const backups = sentences(
    backup_dir !== "" && text.backupsLife(backup_days),
    facts.encryptsBackups && text.encrypted,
    text.otherCopies,
  );
  const rows: ([string, string] | false)[] = [
    [text.answer, text.answerLife],
    [text.session, text.sessionLife(session_hours)],
    grantDays > 0 && [text.grant, text.grantLife(grantDays)],
    facts.hasRules && [text.rules, text.rulesLife],
    [text.schoolName, text.schoolNameLife],
    [text.events, text.forDays(audit_retention_days)],
    [text.browser, text.afterLastUse(facts.browserDays)],
    [text.aliases, text.afterLastUse(facts.aliasDays)],
    [text.mismatch, text.forDays(facts.mismatchDays)],
    [text.record, text.recordLife],
    [text.block, text.blockLife],
    [text.backups, backups],
  ];
  return rows.filter((row) => row !== false);
}

/** The page's content, which the console also shows as a preview. */
export function PrivacyStatement({ facts, language }: { facts: PrivacyFacts; language: Language }) {
  const say = (words: Words) => sayIn(language)((_, code) => words(TEXTS[code], code));
  const { name, name_en, organization, organization_en, support_contact, contact, privacy_url } =
    facts.settings;
  const service = (code: Language) => (code === "en" && name_en) || name;
  const runBy = (code: Language) => (code === "en" && organization_en) || organization;
  const address = support_contact || contact;
  return (
    <div class="statement">
      <p>{say((text, code) => text.lead(service(code)))}</p>
      <p class="muted">{say((text) => text.source)}</p>

      <h2>{say(({ apps }) => apps.heading)}</h2>
      <p>{say(({ apps }) => (facts.apps.length > 0 ? apps.every : apps.none))}</p>
      {facts.apps.map((app) => (
        <section>
          <h3>{app.name}</h3>
          <p>{say(whatItGets(app))}</p>
          <p class="muted">{say(moreAbout(app))}</p>
        </section>
      ))}
      {facts.apps.length > 0 && <p>{say(({ apps }) => apps.ownCopies)}</p>}

      <h2>{say(({ stored }) => stored.heading)}</h2>
      <p>{say(({ stored }) => stored.codes)}</p>
      <dl>
        {storedRows(facts, english.stored).map((_, row) => (
          <div>
            <dt>{say(({ stored }) => storedRows(facts, stored)[row]?.[0] ?? "")}</dt>
            <dd>{say(({ stored }) => storedRows(facts, stored)[row]?.[1] ?? "")}</dd>
          </div>
        ))}
      </dl>
      <p>{say(({ stored }) => stored.address)}</p>

      <h2>{say(({ cookies }) => cookies.heading)}</h2>
      <p>{say(({ cookies }) => cookies.lead)}</p>
      <ul>
        {(["session", "underWay", "holder", "choices"] as const).map((cookie) => (
          <li>{say(({ cookies }) => cookies[cookie])}</li>
        ))}
      </ul>

      <h2>{say(({ questions }) => questions.heading)}</h2>
      <p>
        {say(({ questions }, code) =>
          sentences(runBy(code) !== "" && questions.runBy(runBy(code)), questions.ask),
        )}
      </p>
      <p>
        {address ? <a href={`mailto:${address}`}>{address}</a> : say(({ questions }) => questions.askSchool)}
      </p>
      {privacy_url && (
        <p>
          <a href={privacy_url} rel="noreferrer">
            {say(({ questions }) => questions.statement)}
          </a>
        </p>
      )}
    </div>
  );
}

export const privacyPage = (reader: Reader, facts: PrivacyFacts): Response =>
  cardPage(
    reader,
    { title: (_, language) => TEXTS[language].title },
    <PrivacyStatement facts={facts} language={reader.language} />,
  );
