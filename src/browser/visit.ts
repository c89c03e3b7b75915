import type { Context } from "../context";
import type { Idp } from "../federation/directory-store";
import { Cookies } from "../http/cookies";
import type { RateLimit } from "../http/rate-limit";
import { type Settings, settingsOf } from "../instance/settings";
import { logoUrlOf } from "../logos/store";
import type { ReturnAddress } from "../oidc/authorize/response";
import type { Reader } from "../pages/card";
import { acceptedLanguages, firstKnownLanguage, type Language } from "../pages/language";
import type { WayBack } from "../pages/onward";
import { hashSecret, matchesHash, newSecret, randomText } from "../secrets";
import { DAY } from "../time";

export const COOKIES = {
  binding: "signin_",
  session: "session",
  holder: "holder",
  lastSchool: "school",
  language: "language",
  launch: "launch",
};

const BINDING_LIFE = DAY;

export interface BrowserServices extends Context {
  readonly rateLimit: RateLimit;
  /** Only in the demo, where the person at the screen is the developer. */
  readonly showsCauses?: boolean;
  addressOf(request: Request): string;
}

/** One request from a person's browser, and what is known of it so far. */
export class Visit<Services extends BrowserServices = BrowserServices> implements Reader {
  readonly settings: Settings;
  readonly cookies: Cookies;
  language: Language;
  /** What an error would concern, for the audit trail. */
  concerning: { clientId?: string | null; idp?: string | null } = {};
  /** Where an error page may lead. */
  wayBack?: WayBack;
  /** The school whose own help page an error page may link to. */
  schoolAtFault?: Idp;
  /** Under prompt=none no page may be shown, so an error goes here instead. */
  silentReturn?: ReturnAddress;
  private browserHash?: string;

  constructor(
    readonly services: Services,
    readonly request: Request,
  ) {
    this.settings = settingsOf(services.db);
    this.cookies = new Cookies(request, this.settings.url);
    this.language =
      this.chosenLanguage ??
      firstKnownLanguage(acceptedLanguages(request.headers.get("accept-language"))) ??
      this.settings.language;
  }

  get logos(): Reader["logos"] {
    const { db } = this.services;
    const { clientId } = this.concerning;
    return { service: logoUrlOf(db, null), app: clientId ? logoUrlOf(db, clientId) : undefined };
  }

  get address(): string {
    return this.services.addressOf(this.request);
  }

  /** Such a request carries none of our cookies, but the GET that follows a redirect does. */
  get isCrossSitePost(): boolean {
    return this.request.method === "POST" && this.request.headers.get("sec-fetch-site") === "cross-site";
  }

  private get chosenLanguage(): Language | undefined {
    return firstKnownLanguage([this.cookies.get(COOKIES.language) ?? ""]);
  }

  /** The app's `ui_locales` win over the browser's, but not over the person's own choice. */
  preferLanguages(tags: readonly string[]): void {
    this.language = this.chosenLanguage ?? firstKnownLanguage(tags) ?? this.language;
  }

  /**
   * Marks this browser, and returns the hash that a sign-in remembers it by. A new cookie gets a name of its
   * own, so that two tabs which start at the same moment do not overwrite each other's. Another site's POST
   * shows no cookies, so it gets a fixed name, and cannot fill the browser with new ones.
   */
  bind(): string {
    this.browserHash ??= this.setBinding();
    return this.browserHash;
  }

  private setBinding(): string {
    const [name, value] = this.bindings[0] ?? [
      COOKIES.binding + (this.request.method === "POST" ? "posted" : randomText(6)),
      newSecret(),
    ];
    this.cookies.set(name, value, BINDING_LIFE);
    return hashSecret(secretIn(value));
  }

  isBoundTo(browserHash: string | null): boolean {
    return this.bindings.some(([, value]) => matchesHash(secretIn(value), browserHash));
  }

  /** A tab needs its binding to finish, so the stamp tells it of a change even if every other cookie is lost. */
  stampBindings(): void {
    const stamp = randomText(8);
    for (const [name, value] of this.bindings)
      this.cookies.set(name, `${secretIn(value)}.${stamp}`, BINDING_LIFE);
  }

  get bindingStamps(): string {
    return this.bindings
      .map(([, value]) => value.slice(secretIn(value).length))
      .sort()
      .join("");
  }

  private get bindings(): [name: string, value: string][] {
    return this.cookies.startingWith(COOKIES.binding).filter(isOurs);
  }
}

const isOurs = ([name, value]: [string, string]) => /^\w+$/.test(name) && /^[\w-]{43}(\.\w{8})?$/.test(value);

const secretIn = (binding: string) => binding.slice(0, 43);
