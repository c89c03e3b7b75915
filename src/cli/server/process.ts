import { InvalidArgumentError } from "commander";
import { wholeNumber } from "../run";

export function port(text: string): number {
  if (wholeNumber(text) > 65535) throw new InvalidArgumentError("A port is at most 65535.");
  return Number(text);
}

export function stopOnSignal(stop: () => Promise<void>): void {
  const signalled = new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, resolve);
  });
  signalled.then(stop).then(() => process.exit(0));
}
