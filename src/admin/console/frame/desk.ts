import type { Fix } from "../../../fix";
import type { Caller } from "../../../operations/admins/credentials";
import type { AdminRole } from "../../../operations/admins/roles";
import { appendQuery } from "../../../urls";
import type { AdminServices } from "../../services";

/** What the page after a change tells the operator. It is kept in memory until it has been shown once. */
export interface Notice {
  message: string;
  warnings?: string[];
  secret?: { label: string; value: string };
}

/** One request from an operator who is signed in to the console. */
export interface Desk {
  operator: Caller & AdminServices;
  /** The console's own address. */
  home: string;
  /** The name is empty for someone who came in by a link. */
  session: { id: string; name: string; role: AdminRole };
  csrfToken: string;
  /** Whether there is such a page or form, and this operator's role may use it. */
  may(method: "GET" | "POST", path: string): boolean;
  query: URLSearchParams;
  /** The `:id` in the path. */
  id: string;
  notice?: Notice;
  /** A form that was refused, to be shown again as it was filled in. */
  refused?: { action: string; form: FormData; message: string; status: number; fix?: Fix };
}

export const linkTo = (
  { home }: Pick<Desk, "home">,
  path: string,
  query: Record<string, string | undefined> = {},
): string => appendQuery(home + path, query);

/** What the address names: an app, a school or a federation. */
export const chosen = (desk: Desk): string => desk.query.get("id") ?? "";

export const chosenTab = (desk: Desk): string | undefined => desk.query.get("tab") ?? undefined;

/** A posted form, read the way each kind of field is filled in. */
export class Posted {
  constructor(private readonly form: FormData) {}

  all(name: string): string[] {
    return this.form.getAll(name).filter((value) => typeof value === "string");
  }

  /** Undefined if the form has no such field, and empty if it was left blank. */
  text(name: string): string | undefined {
    return this.all(name)[0]?.trim();
  }

  lines(name: string): string[] | undefined {
    return this.text(name)?.split(/\r?\n/);
  }

  number(name: string): number | undefined {
    return this.form.has(name) ? Number(this.text(name)) : undefined;
  }

  checked(name: string): boolean {
    return this.form.has(name);
  }

  async file(name: string): Promise<Buffer | undefined> {
    const file = this.form.get(name);
    return file instanceof File && (file.name || file.size > 0)
      ? Buffer.from(await file.arrayBuffer())
      : undefined;
  }
}
