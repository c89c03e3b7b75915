// Whether schools know all that our metadata now asks of them.
import type { Context } from "../../context";
import type { Db } from "../../db/database";
import { findIdp, listIdpSettings } from "../../federation/directory-store";
import { listSources } from "../../federation/source-store";
import { publicUrlOf } from "../../instance/settings";
import { PATHS } from "../../paths";
import { attributeNames, noteFirstHandover } from "../../signin/handover/handover";
import { findHandover, saveHandover } from "../../signin/handover/store";
import { requestedAttributes } from "../../signin/metadata";
import { HOUR } from "../../time";
import { type Operator, recordChange } from "../operator";
import { alerting, type Issue, warning } from "./findings";

/** Whoever changed the app is likely to be at work on it. */
const PATIENCE = HOUR;

/** The products that we know send what their administrator has set, whatever our metadata asks for. */
const hasReaderOfRequests = (db: Db) =>
  listSources(db).some(
    ({ kind, name }) => kind === "federation" || findIdp(db, name)?.product.id === "other",
  );

export function handoverIssue({ db }: Context): Issue | false {
  const handover = findHandover(db);
  if (!handover || !hasReaderOfRequests(db)) return false;
  // The metadata has always asked for the school user name.
  const known = new Set([...handover.attributes, "eduPersonPrincipalName"]);
  const added = attributeNames(requestedAttributes(db)).filter((name) => !known.has(name));
  if (added.length === 0) return false;
  const issue = warning(
    `Apps now need attributes that this server's metadata did not ask for when it was handed over: ${added.join(", ")}.`,
    `Send the metadata (${publicUrlOf(db, PATHS.metadata)}) to the federation or the schools again, or have each ` +
      "school release these attributes. Then confirm that this is done.",
    { action: "check_health", values: { metadata_sent: true } },
  );
  return alerting("handover", issue, PATIENCE);
}

export function confirmMetadataSent(operator: Operator): Promise<{ message: string }> {
  const { db, clock } = operator;
  return db.write(() => {
    saveHandover(db, clock(), attributeNames(requestedAttributes(db)));
    const message = "Noted that schools have the current metadata.";
    recordChange(operator, "metadata_sent", message);
    return { message };
  });
}

/** A school that has signed someone in knows this server, even if we never saw the metadata leave. */
export async function inferHandover(context: Context): Promise<void> {
  const { db } = context;
  if (findHandover(db) || !listIdpSettings(db).some(({ subjectSource }) => subjectSource)) return;
  await noteFirstHandover(context, requestedAttributes(db));
}
