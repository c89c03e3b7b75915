import { expect, test } from "bun:test";
import { FairQueue } from "../../src/jobs/fair-queue";

function queueOf(capacity, items) {
  const queue = new FairQueue(capacity);
  const displaced = items.flatMap((item) => queue.add(item[0], item) ?? []);
  return { displaced, order: Array.from({ length: queue.length }, () => queue.take()) };
}

test("senders take turns, and each one's items keep their order", () => {
  expect(queueOf(9, ["a1", "a2", "a3", "b1", "c1", "b2"]).order).toEqual([
    "a1",
    "b1",
    "c1",
    "a2",
    "b2",
    "a3",
  ]);
});

test("when it is full, the sender with the most waiting loses its newest", () => {
  expect(queueOf(3, ["a1", "a2", "a3", "a4", "b1"])).toEqual({
    displaced: ["a4", "a3"],
    order: ["a1", "b1", "a2"],
  });
});
