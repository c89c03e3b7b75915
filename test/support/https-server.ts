import { cpSync } from "node:fs";
import { databaseFile, openDatabase } from "../../src/db/database";
import { saveSetting } from "../../src/instance/settings";
import { tlsIssues } from "../../src/operations/health/checks/https";
import { initialize } from "../../src/operations/instance/init";
import { startServer } from "../../src/server/server";
import { freePort, scratchDir } from "./scratch";

let template;

/** A server in this process, with a clock that only the test moves. `start` takes the options `tls` and `acme`. */
export async function newHttpsServer() {
  template ??= (async (dir) => {
    await initialize(dir, { url: "https://login.skola.example" }, Date.now);
    return dir;
  })(scratchDir());
  const data = scratchDir();
  cpSync(await template, data, { recursive: true });
  let now = Date.now();
  let running;
  const lines = [];
  const db = openDatabase(databaseFile(data), now);
  const context = {
    db,
    clock: () => now,
    log: (level, event, fields) => lines.push({ level, event, ...fields }),
  };

  const server = {
    ...context,
    port: freePort(),
    logged: (name) => lines.filter(({ event }) => event === name),
    issues: () => tlsIssues(context),
    set: (key, value) => db.change(() => saveSetting(db, key, value)),
    /** Stops it first if it runs. */
    async start(options) {
      await running?.stop();
      running = startServer(context, { host: "127.0.0.1", port: server.port, ...options });
      await running.runTasks();
    },
    /** Moves the clock, and lets the server do what is then due. */
    async wait(milliseconds = 0) {
      now += milliseconds;
      await running.runTasks();
    },
    async [Symbol.asyncDispose]() {
      await running?.stop();
      db.close();
    },
  };
  return server;
}
