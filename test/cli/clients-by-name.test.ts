import { expect, test } from "bun:test";
import { commandsFor } from "../support/binary";
import { scratchDir } from "../support/scratch";

test("an app's name works in place of its id, unless another app has that name or that id", async () => {
  const { json, run } = commandsFor(scratchDir());
  await json("init", "--url", "https://login.example", "--name", "Test");
  const add = (name, id) => json("client", "add", "--name", name, "--id", id);
  await add("Läsappen", "first");
  expect((await json("client", "update", "läsappen", "--paused")).client_id).toBe("first");

  await add("first", "second");
  expect((await json("client", "show", "first")).name).toBe("Läsappen");

  await add("LÄSAPPEN", "third");
  const { code, stderr } = await run("client", "remove", "Läsappen");
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining("Give the id of the one you mean: first, third."),
  ]);
  expect(await json("client", "list")).toHaveLength(3);
});
