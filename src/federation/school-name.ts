import type { Context } from "../context";
import { settingsOf } from "../instance/settings";
import type { School } from "./directory-store";
import { nameIn } from "./names";

/** What the operator knows a school as. */
export const schoolName = ({ db }: Context, school: School): string =>
  nameIn(settingsOf(db).language, school);
