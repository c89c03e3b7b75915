// AppProxy for the model test: the real operations on a real SQLite database, without XML and HTTP.
import { Database } from "bun:sqlite";
import { Db } from "../../src/db/database";
import { findIdp, realmOf, saveIdpSettings } from "../../src/federation/directory-store";
import { toEntry } from "../../src/federation/entry";
import { insertSource, replaceEntries } from "../../src/federation/source-store";
import { findAdminByPerson, saveAdmin } from "../../src/operations/admins/admin-store";
import { sweepPeople } from "../../src/operations/people/sweep";
import { isBlocked } from "../../src/people/block-store";
import { newSecret } from "../../src/secrets";
import { sessionsOfPerson } from "../../src/sessions/session-store";
import { openSession, sweepSessions } from "../../src/sessions/sessions";
import { recognise } from "../../src/signin/identify";
import { DAY } from "../../src/time";
import { commandsFor } from "../support/binary";
import { scratchDir } from "../support/scratch";

export const IDPS = ["urn:first", "urn:second", "urn:third"];

/** A new instance in memory, which trusts three IdPs. */
export async function startModelServer() {
  const commands = commandsFor(scratchDir());
  await commands.json("init", "--url", "https://login.example");
  using onDisk = new Database(commands.database);
  onDisk.run("PRAGMA journal_mode = DELETE");
  const db = new Db(Database.deserialize(onDisk.serialize()), 0);
  db.sqlite.run("PRAGMA foreign_keys = ON");
  const scopes = [{ value: "school.example", regexp: false }];
  const singleSignOn = { location: "https://idp.example/sso" };
  const entries = IDPS.map((entityId) =>
    toEntry({
      descriptor: { entityId, names: {}, scopes, singleSignOn, certificates: [] },
      validUntil: null,
    }),
  );
  const feed = { kind: "federation", name: "Feed", certificates: [], only: [], warnings: [], refreshedAt: 0 };
  await db.change(() => replaceEntries(db, insertSource(db, feed), entries, []));
  return new ModelServer(db);
}

class ModelServer {
  now = Date.UTC(2027, 0, 1);
  actor = "model";
  clock = () => this.now;
  log = () => {};

  constructor(db) {
    this.db = db;
    const names = db.sqlite.query("SELECT name FROM sqlite_schema WHERE type = 'table'").values().flat();
    this.tables = names.map((name) => {
      const read = db.sqlite.prepare(`SELECT * FROM ${name}`);
      const write = db.sqlite.prepare(`INSERT INTO ${name} VALUES (${read.columnNames.map(() => "?")})`);
      return { read, write, empty: db.sqlite.prepare(`DELETE FROM ${name}`) };
    });
  }

  /** Every row. Opening a new file for each run would take longer than the run. */
  backUp = () => this.tables.map(({ read }) => read.values());

  restore = (rows) =>
    this.db.change(() => {
      this.db.sqlite.run("PRAGMA defer_foreign_keys = ON");
      for (const { empty } of this.tables) empty.run();
      for (const [index, { write }] of this.tables.entries())
        for (const row of rows[index]) write.run(...row);
    });

  setSource = (idp, subjectSource) => this.db.change(() => saveIdpSettings(this.db, idp, { subjectSource }));

  /** What the assertion consumer and the decision do with an answer. */
  signIn(entityId, said) {
    const { db } = this;
    return db.write(() => {
      const idp = findIdp(db, entityId);
      const assertion = {
        ...said,
        authnInstant: this.now,
        authnAge: 0,
        authnContext: null,
        sessionIndex: null,
      };
      const { identity, isMismatch } = recognise(this, idp, assertion, {}, []);
      const { person, aliases } = identity;
      if (isMismatch) return { outcome: "mismatch" };
      if (isBlocked(db, { idp: realmOf(idp), person, aliases })) return { outcome: "blocked", person };
      openSession(
        this,
        { ...identity, isUnconfirmed: false, settingsVersion: 0, browserId: null },
        newSecret(),
      );
      return { outcome: "in", person };
    });
  }

  makeAdmin(person) {
    const admin = {
      id: newSecret(),
      name: "Admin",
      role: "admin",
      realm: IDPS[0],
      createdAt: 0,
      signedInAt: 0,
    };
    return this.db.write(() => saveAdmin(this.db, { ...admin, person }));
  }

  isAdmin = (person) => findAdminByPerson(this.db, person) !== undefined;
  hasSessions = (person) => sessionsOfPerson(this.db, person).length > 0;

  /** Long enough for all to go that is not kept for good. */
  async passSummer() {
    this.now += 70 * DAY;
    for (const sweep of [sweepSessions, sweepPeople]) while (await this.db.write(() => sweep(this)));
  }
}
