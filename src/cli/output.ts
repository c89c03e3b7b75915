import type { Command } from "commander";
import { inertJson } from "../log";

/** Names come from other people's files, and must not be able to steer the terminal. */
export const printable = (text: string): string =>
  text.replace(/[^\P{Cc}\n]|[\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");

export function print<T>(command: Command, result: T, describe: (result: T) => string): void {
  console.log(command.optsWithGlobals().json ? inertJson(result, 2) : printable(describe(result)));
}

export function table(rows: (string | number | null)[][]): string {
  const cells = rows.map((row) => row.map((cell) => String(cell ?? "-").replaceAll("\n", " ")));
  const widths = cells.reduce<number[]>(
    (most, row) => row.map((cell, column) => Math.max(cell.length, most[column] ?? 0)),
    [],
  );
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

function inline(value: unknown): string {
  if (Array.isArray(value)) return value.map(inline).join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (value === null || typeof value !== "object") return String(value ?? "");
  return Object.entries(value)
    .map(([name, part]) => `${name}=${inline(part)}`)
    .join(" ");
}

/** One line for each field that has a value, then any warnings. */
export function fields({
  warnings = [],
  ...record
}: Record<string, unknown> & { warnings?: string[] }): string {
  const rows = Object.entries(record).map(([name, value]) => [name, inline(value)]);
  return [table(rows.filter(([, value]) => value)), ...warnings.map((warning) => `Warning: ${warning}`)].join(
    "\n",
  );
}

export const message = (result: { message: string }): string => result.message;
