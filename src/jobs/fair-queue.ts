/** A bounded queue in which senders take turns, so that one who floods it delays and displaces only their own. */
export class FairQueue<T> {
  private readonly entries: { item: T; sender: string; turn: number }[] = [];
  private currentTurn = 0;

  constructor(private readonly capacity: number) {}

  get length(): number {
    return this.entries.length;
  }

  /** Returns the item that lost its place, if the queue was full. It may be this one. */
  add(sender: string, item: T): T | undefined {
    const { entries } = this;
    const turn = (entries.findLast((entry) => entry.sender === sender)?.turn ?? this.currentTurn) + 1;
    entries.splice(entries.findLastIndex((entry) => entry.turn <= turn) + 1, 0, { item, sender, turn });
    return entries.length > this.capacity ? entries.pop()?.item : undefined;
  }

  peek(): T | undefined {
    return this.entries[0]?.item;
  }

  take(): T | undefined {
    const next = this.entries.shift();
    this.currentTurn = next?.turn ?? this.currentTurn;
    return next?.item;
  }
}
