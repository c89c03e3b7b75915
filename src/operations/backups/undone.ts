// What a restore undoes, and the one thing that it must not: the closing of a way into the console.
import { countEverRecorded, findEvents } from "../../audit/store";
import type { Context } from "../../context";
import type { Db } from "../../db/database";
import { hashKey } from "../../instance/key-store";
import { findName, findRecord, nameOf } from "../../people/record-store";
import { isoTime } from "../../time";
import { type Admin, allAdmins, deleteAdmin, findAdmin, saveAdmin } from "../admins/admin-store";
import {
  type Credential,
  deleteCredential,
  findCredential,
  listCredentials,
} from "../admins/credential-store";
import { standingOf } from "../admins/standing";
import { listBlocks } from "../people/blocks";

export interface Undone {
  /** Whether the data that was replaced could be read, and was this server's and newer. */
  compared: boolean;
  /** What was done after the backup. */
  undone: string[];
  /** Ways into the console that the backup has, and that were closed after it. */
  closed: string[];
  /** Without newer data: those that may have been closed after it, and work. */
  working: string[];
}

const SHORT_LIVED = ["session", "link", "invitation"] as const;
/** Changes that leave nothing to do again. */
const PASSING =
  /^(backup_|console_|admin_|passkey|test_|alert_|pruning_|(restored|name_followed|user_(exported|blocked|unblocked))$)/;
const MOST_CHANGES = 200;

const nameAdmin = ({ name, role, id }: Admin) => `The administrator ${name} (${role} ${id})`;

const nameCredential = ({ kind, name, role, id }: Credential) =>
  `The ${kind === "token" ? "API token" : "invitation to"} ${name} (${role} ${id})`;

const lasting = (db: Db) => [...listCredentials(db, "token"), ...listCredentials(db, "invitation")];

const latestEventAt = (db: Db): number => findEvents(db, { limit: 1 })[0]?.at ?? 0;

/** Another server's data, or an older copy of this one's, cannot tell what happened after the backup. */
export const isNewerCopy = (other: Db, backup: Db): boolean =>
  hashKey(other, "subject") === hashKey(backup, "subject") &&
  (countEverRecorded(other) >= countEverRecorded(backup) || latestEventAt(other) >= latestEventAt(backup));

/** It was since restored from a backup older than this one, so some of what it holds is older too. */
export const wasSetBack = (newer: Db, backup: Db): boolean =>
  findEvents(newer, {
    kind: "change",
    code: "restored",
    since: latestEventAt(backup) + 1,
    limit: MOST_CHANGES,
  }).some(({ id }) => id <= countEverRecorded(backup));

/** Inside a write. */
export function closeConsole({ db }: Context): Undone {
  for (const kind of SHORT_LIVED) {
    for (const { id } of listCredentials(db, kind)) deleteCredential(db, kind, id);
  }
  const working = [...allAdmins(db).map(nameAdmin), ...lasting(db).map(nameCredential)];
  return { compared: false, undone: [], closed: [], working };
}

/** The restored data would let in whoever now has a name, or an account, that this person has given up since. */
function hasLeftAccount(db: Db, newer: Db, person: string): boolean {
  const record = findRecord(db, person);
  // The id of someone without a record is the hash of their name.
  const held = record ? nameOf(db, person) : { name: person, turn: 0 };
  const lasting = findRecord(newer, person)?.lasting;
  return (
    (held !== undefined && (findName(newer, held.name)?.turn ?? 0) > held.turn) ||
    Boolean(record?.lasting && lasting && record.lasting !== lasting)
  );
}

function keepAdminsClosed(db: Db, newer: Db): string[] {
  const mayBeOlder = wasSetBack(newer, db);
  return allAdmins(db).flatMap((admin) => {
    const later = findAdmin(newer, admin.id);
    const isSameAccount =
      later?.person === admin.person &&
      later.realm === admin.realm &&
      !hasLeftAccount(db, newer, admin.person);
    // The restore lifts a later block, and brings back a removed school, so neither would keep them out.
    if (isSameAccount && (standingOf(newer, later) === "active" || standingOf(db, admin) !== "active")) {
      // With the passkeys that they have now. Those change only at a sign-in.
      if (!(mayBeOlder && later.signedInAt < admin.signedInAt)) saveAdmin(db, later);
      return [];
    }
    deleteAdmin(db, admin.id);
    return nameAdmin(admin);
  });
}

function keepCredentialsClosed(db: Db, newer: Db): string[] {
  const isClosed = ({ secretHash, adminId }: Credential) =>
    !findCredential(newer, secretHash) || (adminId !== null && !findAdmin(db, adminId));
  const names = lasting(db).filter(isClosed).map(nameCredential);
  for (const kind of [...SHORT_LIVED, "token"] as const) {
    for (const { id } of listCredentials(db, kind).filter(isClosed)) deleteCredential(db, kind, id);
  }
  return names;
}

function changesSince(newer: Db, time: number): string[] {
  const changes = findEvents(newer, { kind: "change", since: time + 1, limit: 100 * MOST_CHANGES })
    .filter(({ code }) => !PASSING.test(code))
    .map(({ at, detail }) => `${isoTime(at)} ${detail}`);
  const more =
    changes.length > MOST_CHANGES ? [`${changes.length - MOST_CHANGES} earlier changes, and:`] : [];
  return [...more, ...changes.slice(0, MOST_CHANGES).reverse()];
}

/** The blocks that the first has and the second lacks. */
function blocksOnlyIn(one: Context, other: Context): string[] {
  const shared = new Set(listBlocks(other).map(({ id }) => id));
  return listBlocks(one)
    .filter(({ id }) => !shared.has(id))
    .map(
      ({ identifier, since, note }) =>
        `The block on ${identifier ?? "someone"} of ${since}${note ? ` (${note})` : ""}`,
    );
}

/** Inside a write to the restored data. */
export function compareWithNewer(restored: Context, newer: Db): Undone {
  const { db } = restored;
  const replaced = { ...restored, db: newer };
  const added = [
    ...blocksOnlyIn(replaced, restored),
    ...allAdmins(newer)
      .filter(({ id }) => !findAdmin(db, id))
      .map(nameAdmin),
    ...lasting(newer)
      .filter(({ secretHash }) => !findCredential(db, secretHash))
      .map(nameCredential),
  ];
  const undone = [
    ...added.map((name) => `${name} was added.`),
    ...blocksOnlyIn(restored, replaced).map((name) => `${name} was lifted.`),
    ...changesSince(newer, latestEventAt(db)),
  ];
  const closed = [...keepAdminsClosed(db, newer), ...keepCredentialsClosed(db, newer)];
  return { compared: true, undone, closed, working: [] };
}
