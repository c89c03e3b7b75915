import { expect, test } from "bun:test";
import { decodeJwt } from "jose";
import { readPeople } from "../../src/demo/people/file";
import { BINARY, launch } from "../support/binary";
import { describeWith } from "../support/needs";
import { freePort, scratchDir, until } from "../support/scratch";
import { blocksOf, commandsIn, shellBlocksOf } from "./pages";

const PAGE = "docs/demo.md";

describeWith(["curl"], PAGE, () => {
  test("gets a token with one line, which refreshes with the same sub after a restart", async () => {
    // Only the port is changed, since 8080 may be taken.
    const port = freePort();
    const [start, curl] = commandsIn(shellBlocksOf(PAGE).join("").replaceAll(":8080/", `:${port}/`)).map(
      ({ words }) => words,
    );
    expect([start[1], ...curl.slice(0, 2)]).toEqual(["demo", "curl", `http://127.0.0.1:${port}/demo/tokens`]);
    const cwd = scratchDir();
    const getTokens = () => JSON.parse(Bun.spawnSync(curl, { env: { PATH: process.env.PATH } }).stdout);
    async function withDemo(use) {
      const demo = launch([BINARY, ...start.slice(1), "--port", String(port)], { cwd });
      try {
        await until("the demo", () => demo.output.includes("is running"), 40_000);
        return await use();
      } finally {
        await demo.stop();
      }
    }

    const first = await withDemo(getTokens);
    const { sub, aud } = decodeJwt(first.id_token);
    const body = new URLSearchParams({
      grant_type: "refresh_token",
      client_id: aud,
      refresh_token: first.refresh_token,
    });
    const later = await withDemo(async () => [
      await (await fetch(`http://127.0.0.1:${port}/OIDC/token`, { method: "POST", body })).json(),
      getTokens(),
    ]);
    expect(later.map(({ id_token }) => decodeJwt(id_token).sub)).toEqual([sub, sub]);
  });

  test("shows a file of people that can be read", () => {
    expect(readPeople("people.csv", Buffer.from(blocksOf(PAGE, "csv")[0]))).toMatchObject({
      people: [{ user: "anna", groups: ["7A", "Kören"] }],
      unread: [],
    });
  });
});
