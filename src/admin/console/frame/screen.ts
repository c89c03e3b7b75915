import type { TObject, TSchema } from "@sinclair/typebox";
import { t } from "elysia";
import { type ResponseDoc, text } from "../../../http/documentation";
import type { Restricted } from "../../../operations/admins/roles";
import type { Desk, Notice, Posted } from "./desk";

export type Render = (desk: Desk) => Response | Promise<Response>;

interface Described extends Restricted {
  /** Below /admin. */
  path: string;
  id: string;
  summary: string;
  query?: TObject;
}

export interface Screen extends Described {
  /** For a download, which is not a page. */
  file?: ResponseDoc;
  render: Render;
}

export interface Action extends Described {
  fields?: Record<string, TSchema>;
  takesFiles?: boolean;
  /** Where to go next and what to say there, or a page of its own. */
  run(desk: Desk, posted: Posted): Promise<({ to: string } & Partial<Notice>) | Response>;
  /** The page that holds the form, shown again if the change is refused. */
  formPage: Render;
}

/** One part of the console. */
export interface Section {
  screens: Screen[];
  actions: Action[];
}

export const which = (thing: string) => t.Object({ id: text(`The ${thing}.`) });

/** The fields of an admin API schema as a form sends them, which is as text. */
export const asFormFields = ({ properties }: TObject): Record<string, TSchema> =>
  Object.fromEntries(
    Object.entries<TSchema>(properties).map(([name, { description = name }]) => [name, text(description)]),
  );

export const fileField = (description: string) =>
  t.String({ description, contentMediaType: "application/octet-stream" });
