// A shared tablet, and schools that each remember whoever last typed a password on it. For a quick proxy.
import { Agent } from "./agent";
import { answerIn } from "./app";
import { asMessage } from "./quick-proxy";
import { messageIn, NAME_ID, newId, OID } from "./school";

const TYPING_TIME = 5000;
const NETWORK_TIME = 200;

const nameOn = (page) => page.text.match(/(\w+) Testperson/)?.[1];

export class Tablet {
  browser = new Agent();
  /** Each school's session. It outlives a restart and the loss of our cookies, which is the worse case. */
  remembered = new Map();

  /** A school has `honoursForce` and `writesCurrentTime`. One with `alwaysSays` answers so, and asks nobody. */
  constructor(proxy, schools) {
    Object.assign(this, { proxy, schools });
  }

  remember(school, name) {
    const nameId = { value: newId(), format: NAME_ID.transient };
    this.remembered.set(school, { name, at: this.proxy.now(), nameId, sessionIndex: newId() });
  }

  async post(page, said) {
    const form = { SAMLResponse: asMessage(said), RelayState: messageIn(page).relayState };
    const posted = await this.browser.post(`${this.proxy.url}/Saml2/acs`, form, { crossSite: true });
    return posted.location ? this.browser.get(posted.location) : posted;
  }

  /** Gives the page after the school's answer, or nothing if the person stays at its login page. */
  atSchool(school, page, person, seen) {
    const { proxy } = this;
    const { xml } = messageIn(page);
    const isForced = xml.includes('ForceAuthn="true"');
    seen.schools.push({ school, isForced, remembered: this.remembered.get(school)?.name });
    if (school.alwaysSays) {
      this.remember(school, school.alwaysSays);
    } else if (!this.remembered.has(school) || (isForced && school.honoursForce)) {
      if (xml.includes('IsPassive="true"')) return this.post(page, { declined: ["Responder", "NoPassive"] });
      if (person.school !== school || !person.types) return undefined;
      proxy.advance(TYPING_TIME);
      this.remember(school, person.name);
      seen.typed = person.name;
    }
    proxy.advance(NETWORK_TIME);
    const { name, at, nameId, sessionIndex } = this.remembered.get(school);
    seen.vouchedFor = name;
    const attributes = {
      ...school.person(name, name, "Testperson"),
      [OID.affiliation]: `${name === "lena" ? "faculty" : "student"}@${school.domain}`,
    };
    const authnInstant = school.writesCurrentTime ? proxy.now() : at;
    return this.post(page, { attributes, authnInstant, nameId, sessionIndex });
  }

  /**
   * Goes on from a page as `person`, who `types` their password if asked, gives `replies` to our questions, and then
   * walks away. Gives what happened, with the `tab` that they left open, if any.
   */
  async goOn(start, app, person) {
    const { proxy, browser } = this;
    const seen = { schools: [], asked: [], denied: [] };
    const own = encodeURIComponent(person.school.entityId);
    for (let page = start; ; ) {
      const school = this.schools.find((one) => one.isAskedBy(page));
      const choice = page.links.find(({ href }) => href.includes(own));
      if (school) {
        const next = await this.atSchool(school, page, person, seen);
        if (!next) return { ...seen, tab: page };
        page = next;
      } else if (page.isQuestion) {
        const shown = nameOn(page) ?? seen.vouchedFor;
        seen.askedAfterTyping ||= seen.typed !== undefined;
        const reply = person.replies[seen.asked.push(shown) - 1];
        if (!reply) return { ...seen, tab: page };
        if (reply === "yes") seen.confirmed = shown;
        else seen.denied.push(shown);
        page = await page.say(reply);
      } else if (page.location === `${proxy.url}/admin`) {
        const { csrf } = (await browser.get(page.location)).form.fields;
        return { ...seen, csrf, given: seen.vouchedFor ?? seen.confirmed };
      } else if (answerIn(page)?.code) {
        const tokens = await app.tokensFrom(page);
        return { ...seen, tokens, given: tokens.claims.given_name };
      } else if (choice && !answerIn(page) && !page.reference) {
        page = await browser.get(new URL(choice.href, page.url).href);
      } else {
        const cause = page.reference && proxy.log().findLast(({ reference }) => reference === page.reference);
        const error = cause?.code ?? answerIn(page)?.error ?? page.title;
        return {
          ...seen,
          error,
          status: page.status,
          refused: page.status === 403 && (nameOn(page) ?? seen.vouchedFor),
        };
      }
    }
  }

  /** `atSchool` is what becomes of a logout request: "done", "failed" or "lost". */
  async signOut(url, { browser = this.browser, atSchool }) {
    let page = await browser.get(url);
    if (page.form?.fields.confirmation) page = await browser.post(page.form.action, page.form.fields);
    const school = this.schools.find(({ sloUrl }) => page.location?.startsWith(sloUrl));
    if (!school || atSchool === "lost") return;
    if (atSchool === "done" && browser === this.browser) this.remembered.delete(school);
    const SAMLResponse = asMessage({ checkLogoutResponse: [atSchool === "done" ? "Success" : "Responder"] });
    await this.sendLogout(browser, { SAMLResponse, RelayState: messageIn(page).relayState });
  }

  /** Signs out on the school's own page. */
  signOutAtSchool(school) {
    const { nameId, sessionIndex } = this.remembered.get(school);
    this.remembered.delete(school);
    const issuedAt = this.proxy.now();
    const request = {
      id: newId(),
      nameId,
      sessionIndexes: [sessionIndex],
      issuedAt,
      acceptedUntil: issuedAt,
    };
    const SAMLRequest = asMessage({ claimedIssuer: school.entityId, checkLogoutRequest: request });
    return school.logout && this.sendLogout(this.browser, { SAMLRequest });
  }

  sendLogout(browser, form) {
    return browser.post(`${this.proxy.url}/Saml2/slo`, form, { crossSite: true });
  }

  /** Loses those of our cookies whose names hold the word. */
  lose(word) {
    const { cookies } = this.browser;
    for (const name of cookies.keys()) if (name.includes(word)) cookies.delete(name);
  }
}
