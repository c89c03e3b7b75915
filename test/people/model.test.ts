// Plays years at a school, with an operator who does what docs/people.md says and no more, and checks at every
// sign-in that nobody gets another's id, block or role, and that nobody loses their own.
import { expect, test } from "bun:test";
import { OperatorError } from "../../src/errors";
import { blockUser, unblockUser } from "../../src/operations/people/blocks";
import { deletePerson } from "../../src/operations/people/erase";
import { findMatches, shortId } from "../../src/operations/people/matches";
import { confirmSamePerson, renameUser, retireUser } from "../../src/operations/people/names";
import { applyChange, readChange } from "../../src/operations/schools/change";
import { requireSchool } from "../../src/operations/schools/schools";
import { DAY } from "../../src/time";
import { NAME_ID } from "../support/school";
import { IDPS, startModelServer } from "./model-server";

const RUNS = Number(process.env.APPPROXY_TEST_RUNS ?? 150);
const SEED = Number(process.env.APPPROXY_TEST_SEED ?? 2026);
const STEPS = 15;

/** Few, so that they change hands often. */
const NAMES = ["anna", "bo", "cia"];

const SOURCES = {
  eduPersonPrincipalName: (human) => `${human.name}@school.example`,
  "email-nameid": (human) => `${human.name}@mail.school.example`,
  "subject-id": (human) => `${human.number}@school.example`,
};

/** mulberry32 */
function randomFrom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), 1 | state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** What AppProxy still knows of someone whose name is retired or taken over. */
function forgetName(human) {
  human.told = { account: human.told.account };
}

/**
 * A human has a `name` and an `account` at the school, and an `id` once apps know them. Their `told` is what
 * AppProxy has been shown or told: the name, under which source, and whether with their present account.
 */
class World {
  humans = [];
  accounts = 0;
  idpIndex = 0;
  sent = Object.keys(SOURCES);
  summers = 0;
  /** Names on which a block made in advance still waits, since AppProxy never saw its person leave them. */
  oldBlocks = new Set();
  trace = [];

  constructor(seed, server, tally) {
    Object.assign(this, { random: randomFrom(seed), server, tally });
    this.lastingKind = this.pick(["objectidentifier", "primarysid", null]);
    // As at a school that begins to send it, and at every school right after an upgrade.
    this.sendsLasting = this.lastingKind !== null && this.random() < 0.7;
    this.source = this.pick(["eduPersonPrincipalName", "email-nameid"]);
    this.trace.push(`${this.source}, ${this.lastingKind}, sent: ${this.sendsLasting}`);
  }

  pick = (items) => items[Math.floor(this.random() * items.length)];
  present = () => this.humans.filter((human) => !human.hasLeft);
  freeName = () => this.pick(NAMES.filter((name) => this.present().every((human) => human.name !== name)));
  nameOf = (human) => SOURCES[this.source](human);
  isPaired = ({ told, account }) => told?.account === account;
  isStale = (human) => human.told && (human.hasLeft || human.told.name !== human.name);

  get idp() {
    return IDPS[this.idpIndex];
  }

  note(what, human) {
    this.tally[what] = (this.tally[what] ?? 0) + 1;
    this.trace.push(human ? `${what} #${human.number} ${human.name}` : what);
  }

  answerAbout(human) {
    const attributes = this.sent.map((name) => ({ name, values: [SOURCES[name](human)] }));
    if (this.sendsLasting) attributes.push({ name: this.lastingKind, values: [`account-${human.account}`] });
    const value = SOURCES["email-nameid"](human);
    return {
      attributes,
      nameId: this.sent.includes("email-nameid") ? { value, format: NAME_ID.email } : null,
    };
  }

  updateSchool(idp, changes) {
    const { server } = this;
    // Under a new source the name's next holder is no mismatch, so nothing prompts the operator to retire it.
    for (const human of changes.subject_source ? this.humans : []) {
      if (human.wasAwaited && this.isStale(human)) this.oldBlocks.add(human.told.name);
    }
    const change = readChange({ ...changes, confirm_sub_change: true });
    return server.db.change(() => applyChange(server, requireSchool(server, idp), change));
  }

  async retire(identifier) {
    this.note("retire");
    const { message } = await retireUser(this.server, { identifier, idp: this.idp });
    for (const human of this.humans) {
      if (human.told?.value === identifier) forgetName(human);
    }
    return message;
  }

  /** A restore may bring back a leaver who had the name under another source. The refusal says what to do. */
  async retireAgain(identifier) {
    try {
      await this.retire(identifier);
    } catch (error) {
      expect(error.message).toContain("retire this earlier one first");
      for (const { hasLeft, told } of this.humans) {
        if (hasLeft && told?.value && this.nameOf(told) === identifier) await this.retire(told.value);
      }
      await this.retire(identifier);
    }
  }

  /** The operator answers a mismatch truthfully. */
  async arrive(human) {
    const identifier = this.nameOf(human);
    const first = await this.server.signIn(this.idp, this.answerAbout(human));
    if (first.outcome !== "mismatch") return first;
    this.note("mismatch", human);
    const { told } = human;
    const isAnothers = this.humans.some((other) => other !== human && other.told?.value === identifier);
    if (told?.name === human.name && !this.isPaired(human) && !isAnothers) {
      this.note("same person");
      expect(human.wasRecreated, "refused though the account was to be learned again").toBe(true);
      await confirmSamePerson(this.server, { identifier });
    } else {
      const earlier = this.humans.filter((other) => other !== human && other.told?.name === human.name);
      expect(earlier, "refused for no reason").not.toEqual([]);
      await retireUser(this.server, { identifier });
      for (const other of earlier) forgetName(other);
    }
    return this.server.signIn(this.idp, this.answerAbout(human));
  }

  async signIn(human) {
    this.note("sign in", human);
    const { outcome, person } = await this.arrive(human);
    expect(
      this.humans.find((other) => other !== human && other.id === person),
      "another's id",
    ).toBeUndefined();
    if (human.mayBeLost && person !== human.id) {
      this.note("lost with the old source");
      this.humans.push({ ...human, hasLeft: true, told: undefined });
      Object.assign(human, { id: undefined, isBlocked: outcome === "blocked", isAdmin: false });
    }
    expect(person, "their own id").toBe(human.id ?? person);
    const mayMeetOldBlock = this.oldBlocks.has(human.name) && outcome === "blocked";
    if (mayMeetOldBlock) human.isBlocked = true;
    expect(outcome).toBe(human.isBlocked ? "blocked" : "in");
    expect(this.server.isAdmin(person), "their own role").toBe(Boolean(human.isAdmin));
    if (human.isBlocked) expect(this.server.hasSessions(person), "sessions of someone blocked").toBe(false);

    const learnsAccount = this.sendsLasting && this.source !== "subject-id";
    const account = learnsAccount ? human.account : human.told?.account;
    human.told = { name: human.name, source: this.source, value: this.nameOf(human), account };
    Object.assign(human, { id: person, mayBeLost: false, isForgotten: false, isAwaited: false });
    this.backup?.seen.add(human);
  }

  /** Before AppProxy loses what would have told it, it is shown every change of name. */
  async catchUp() {
    for (const human of this.humans.filter(({ hasLeft, told }) => hasLeft && told?.value)) {
      // To retire a name that its next holder has already brought would retire them instead.
      const isTakenOver = this.present().some(({ told }) => told?.value === human.told.value);
      if (isTakenOver) forgetName(human);
      else await this.retire(human.told.value);
    }
    const behind = (human) => this.isStale(human) || human.isForgotten || human.isAwaited;
    for (const human of this.present()) {
      if (behind(human) || (human.told && human.told.source !== this.source)) await this.signIn(human);
    }
  }

  forgetAccounts() {
    for (const { told } of this.humans) if (told) told.account = undefined;
  }

  /** The operator need say nothing where the school sends something that lasts. */
  mustTell = (human) => human.told?.value && !this.isPaired(human) && human.told.source !== "subject-id";

  /** Whether giving their present name would find them, or else nobody. */
  canBeNamed(human) {
    const isTaken = this.humans.some((other) => other !== human && other.told?.name === human.name);
    return !isTaken && !human.mayBeLost && (!human.told?.source || human.told.source === this.source);
  }

  /** For commands that would not know whom is meant, when the name has had several holders. */
  queryFor = (human) => ({ identifier: human.told.value, person: shortId(this.server, human.id) });
}

/** Each gives false if it cannot happen now. */
const EVENTS = {
  async join(world) {
    const name = world.freeName();
    if (!name) return false;
    const human = { number: world.accounts, account: world.accounts++, name };
    world.humans.push(human);
    world.note(
      world.humans.some((other) => other !== human && other.name === name) ? "join, recycled" : "join",
      human,
    );
    if (world.random() < 0.6) await world.signIn(human);
  },

  signIn: (world, human) => world.signIn(human),

  async leave(world, human) {
    if (human.isAwaited || human.mayBeLost) return false;
    world.note("leave", human);
    human.hasLeft = true;
    if (human.wasAwaited && (world.backup || !world.mustTell(human))) world.oldBlocks.add(human.name);
    if (!human.told?.value || !(world.mustTell(human) || world.backup)) return;
    world.backup?.retired.push([human, human.told.value]);
    await world.retire(human.told.value);
  },

  async rename(world, human) {
    const name = world.freeName();
    if (!name || world.backup || human.isAwaited || human.mayBeLost) return false;
    world.note("rename", human);
    world.trace.push(`to ${name}`);
    const mustTell = world.mustTell(human);
    const isSeen = mustTell || (human.told?.source === world.source && world.source !== "subject-id");
    if (human.wasAwaited && !isSeen) world.oldBlocks.add(human.name);
    Object.assign(human, { name, wasRenamed: true });
    if (!mustTell) return;
    const query = { identifier: human.told.value, new_identifier: world.nameOf(human), idp: world.idp };
    for (const other of world.humans) {
      if (other === human || other.told?.name !== name || other.told.source === "subject-id") continue;
      if (other.told.value === query.new_identifier && !other.isForgotten) {
        await expect(renameUser(world.server, query), "rename onto a held name").rejects.toBeInstanceOf(
          OperatorError,
        );
      }
      await world.retire(other.told.value);
    }
    world.note("user rename");
    await renameUser(world.server, query);
    human.told = { ...human.told, name, source: world.source, value: query.new_identifier };
    human.isForgotten = false;
  },

  /** The school resets the password of a leaver's account, and gives it to their successor. */
  async handOnAccount(world, human) {
    if (human.isBlocked || world.backup || world.source === "subject-id") return false;
    await world.signIn(human);
    if (human.isBlocked) return;
    world.note("account handed on", human);
    human.hasLeft = true;
    await world.retire(human.told.value);
    world.humans.push({ number: world.accounts++, account: human.account, name: human.name });
    await world.signIn(world.humans.at(-1));
  },

  /** The operator changes to a source that lasts, and so no longer says who leaves. */
  async recycleAfterRemedy(world, human) {
    if (
      world.backup ||
      world.source === "subject-id" ||
      !world.sent.includes("subject-id") ||
      human.isBlocked
    )
      return false;
    for (const one of world.present())
      if (one === human || one.isForgotten || one.isAwaited) await world.signIn(one);
    if (human.isBlocked) return;
    world.note("recycled after a change of source", human);
    await world.updateSchool(world.idp, { subject_source: "subject-id" });
    world.source = "subject-id";
    human.hasLeft = true;
    world.humans.push({ number: world.accounts, account: world.accounts++, name: human.name });
    await world.signIn(world.humans.at(-1));
    await world.retire(human.told.value);
  },

  /** Only a block has to outlast it. */
  async yearAway(world) {
    if (world.backup || !world.present().some(({ isBlocked, isAwaited }) => isBlocked && !isAwaited))
      return false;
    for (const human of world.present()) if (human.told && !human.isBlocked) await world.signIn(human);
    world.note("year");
    world.server.now += 366 * DAY;
  },

  recreateAccount(world, human) {
    const isKnownByName = human.told?.name === human.name && human.told.source === world.source;
    if (!world.sendsLasting || !isKnownByName || world.source === "subject-id" || world.backup) return false;
    world.note("new account", human);
    Object.assign(human, { account: world.accounts++, wasRecreated: true });
  },

  async block(world, human) {
    if (!world.canBeNamed(human) || world.backup) return false;
    world.note("block", human);
    const query = { identifier: world.nameOf(human) };
    // Someone who was lost with an old source may still be found by the same name.
    const isOfSeveral = findMatches(world.server, query).filter(({ hasLeft }) => !hasLeft).length > 1;
    if (isOfSeveral && !human.id) return false;
    const { people } = await blockUser(world.server, isOfSeveral ? world.queryFor(human) : query);
    Object.assign(human, {
      isBlocked: true,
      isAwaited: people === 0,
      wasAwaited: human.wasAwaited || people === 0,
    });
    if (people > 0) {
      expect(world.server.hasSessions(human.id)).toBe(false);
      human.isForgotten = false;
    }
  },

  async unblock(world, human) {
    if (!human.isBlocked || human.isAwaited || human.mayBeLost || !human.told?.value || world.backup)
      return false;
    if (human.told.source !== world.source) await world.signIn(human);
    world.note("unblock", human);
    await unblockUser(world.server, world.queryFor(human));
    Object.assign(human, { isBlocked: false, isForgotten: true });
  },

  async makeAdmin(world, human) {
    if (human.isAdmin || human.isBlocked || world.backup) return false;
    await world.signIn(human);
    world.note("make administrator", human);
    await world.server.makeAdmin(human.id);
    human.isAdmin = true;
  },

  async erase(world, human) {
    if (!human.told?.value || human.isAdmin || human.isForgotten || human.mayBeLost) return false;
    world.note("erase", human);
    await world.server.db.write(() => deletePerson(world.server, world.queryFor(human)));
    human.isForgotten = true;
  },

  async summer(world) {
    if (world.backup || ++world.summers > 3 || world.present().some((human) => human.mayBeLost)) return false;
    world.note("summer");
    await world.server.passSummer();
    for (const human of world.humans)
      human.isForgotten = Boolean(human.told) && !human.isAdmin && (!human.isBlocked || human.isAwaited);
  },

  startSendingLasting(world) {
    if (!world.lastingKind || world.sendsLasting || world.backup) return false;
    world.note("lasting identifiers begin");
    world.sendsLasting = true;
  },

  async newDirectory(world) {
    if (!world.sendsLasting || world.backup) return false;
    await world.catchUp();
    world.note("new directory");
    for (const human of world.humans) human.account = world.accounts++;
    await world.updateSchool(world.idp, { relearn_identifiers: true });
    world.forgetAccounts();
  },

  async replaceIdp(world, human) {
    const next = IDPS[world.idpIndex + 1];
    if (!next || world.backup) return false;
    await world.catchUp();
    world.note("replace IdP");
    for (const one of world.humans) one.account = world.accounts++;
    await world.server.setSource(next, world.source);
    if (world.random() < 0.4) {
      world.note("block at the new IdP", human);
      if (world.random() < 0.5) await world.server.signIn(next, world.answerAbout(human));
      await blockUser(world.server, { identifier: world.nameOf(human), idp: next });
      Object.assign(human, { isBlocked: true, isAwaited: true, wasAwaited: true });
    }
    await world.updateSchool(next, { replaces: world.idp });
    world.idpIndex++;
    world.forgetAccounts();
  },

  async changeSource(world) {
    const source = world.pick(world.sent.filter((one) => one !== world.source));
    if (!source || world.backup) return false;
    const isDropped = world.random() < 0.3;
    if (isDropped) await world.catchUp();
    for (const human of world.present()) if (human.isForgotten || human.isAwaited) await world.signIn(human);
    world.note(`source ${isDropped ? "lost" : "changed"}`);
    world.trace.push(source);
    await world.updateSchool(world.idp, { subject_source: source });
    if (isDropped) world.sent = world.sent.filter((one) => one !== world.source);
    world.source = source;
    if (!isDropped) return;
    // A spare name identifies only someone whose aliases are stored, and who alone has had it and no other.
    const hasTurnover = world.humans.some(({ wasRenamed, hasLeft }) => wasRenamed || hasLeft);
    for (const human of world.present())
      human.mayBeLost = Boolean(human.id && (hasTurnover || human.isBlocked));
    for (const human of world.present()) if (human.id) await world.signIn(human);
  },

  backUp(world) {
    if (world.backup) return false;
    world.note("back up");
    const then = new Map(world.humans.map((human) => [human, structuredClone(human)]));
    world.backup = { rows: world.server.backUp(), then, seen: new Set(), retired: [] };
  },

  /** The operator retires again whom they have retired since. Everyone who has signed in must get the same id. */
  async restore(world) {
    if (!world.backup) return false;
    const { rows, then, seen, retired } = world.backup;
    world.backup = undefined;
    world.note("restore");
    await world.server.restore(rows);
    for (const human of world.humans) {
      const { told, isForgotten, isAwaited } = then.get(human) ?? {};
      Object.assign(human, { told, isForgotten, isAwaited });
    }
    for (const [human, value] of retired) {
      for (const name of new Set([human.told?.value ?? value, value])) await world.retireAgain(name);
    }
    for (const human of seen) {
      if (human.hasLeft) continue;
      if (!then.get(human)?.id) world.note("newcomer after a restore");
      await world.signIn(human);
    }
  },
};

const WEIGHTS = { join: 4, signIn: 4, leave: 3, rename: 3, block: 2, restore: 3 };
const DECK = Object.keys(EVENTS).flatMap((name) => Array(WEIGHTS[name] ?? 1).fill(name));

async function play(seed, server, tally) {
  const world = new World(seed, server, tally);
  try {
    await world.server.setSource(world.idp, world.source);
    for (let step = 0; step < STEPS; ) {
      world.server.now += 1000;
      const human = world.pick(world.present());
      if ((await EVENTS[human ? world.pick(DECK) : "join"](world, human)) !== false) step++;
    }
    await EVENTS.restore(world);
    for (const human of world.present()) await world.signIn(human);
  } catch (error) {
    throw new Error(`With APPPROXY_TEST_SEED=${seed}:\n${world.trace.join("\n")}\n${error.message}`, {
      cause: error,
    });
  }
}

test(
  "nobody gets another's id, block or role, and nobody loses their own",
  async () => {
    const [server, tally] = [await startModelServer(), {}];
    const empty = server.backUp();
    for (let run = 0; run < RUNS; run++) {
      await server.restore(empty);
      await play(SEED + run, server, tally);
    }
    if (process.env.APPPROXY_TEST_RUNS) console.log(tally);
    const wanted = [
      "join, recycled",
      "user rename",
      "mismatch",
      "same person",
      "erase",
      "block at the new IdP",
    ];
    for (const what of [
      ...wanted,
      "account handed on",
      "recycled after a change of source",
      "year",
      "source changed",
      "source lost",
      "newcomer after a restore",
    ]) {
      expect(tally[what] ?? 0, what).toBeGreaterThanOrEqual(Math.floor(RUNS / 50));
    }
  },
  60_000 + RUNS * 1000,
);
