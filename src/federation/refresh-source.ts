import { recordEvent } from "../audit/events";
import type { Db } from "../db/database";
import { OperatorError, quoted } from "../errors";
import type { Fix } from "../fix";
import { addAgain } from "./add-again";
import { findIdp } from "./directory-store";
import {
  type CheckedCopy,
  check,
  type LoadContext,
  READER_EDITION,
  succeeded,
  swapIn,
  withKnownDomains,
} from "./load";
import { checkNotExpired, checkNotOlder, checkStillDated } from "./metadata/dates";
import { retrieve } from "./metadata/retrieve";
import { isSameLocation, masked } from "./names";
import { findSource, type Source, updateSource } from "./source-store";

export interface RefreshRequest {
  sourceId: number;
  /** The operator who has said to take the feed even if it is older than the copy in use. */
  olderAcceptedBy?: string;
}

/** The source as it is under the write lock, if the rules that the copy was checked by still hold. */
function stillTheSame(db: Db, checked: Source): Source {
  const current = findSource(db, checked.id);
  const rules = (source?: Source) => [
    source?.location,
    source?.certificates,
    source?.only,
    source?.allowSha1,
  ];
  if (current && Bun.deepEquals(rules(current), rules(checked))) return current;
  throw new OperatorError("The source was changed or removed during the refresh.", "conflict");
}

function checkIsSameIdp(db: Db, { name, location }: Source, { entries }: CheckedCopy): void {
  const offered = entries[0]?.entityId ?? "";
  if (offered === name) return;
  const known = findIdp(db, offered);
  if (known && !isSameLocation(known.source.location, location)) {
    // No fix is offered: adding it would hand that school's people to whoever runs this address.
    throw new OperatorError(
      `The address now claims to be ${quoted(offered)}, which is already a school here, from another source. ` +
        "Do not add it. Ask the school why its metadata has changed.",
      "conflict",
    );
  }
  const fix: Fix = known
    ? { action: "update_school", id: offered, ask: ["replaces"] }
    : { action: "add_school", id: masked(location) ?? undefined, values: { replaces: name } };
  throw new OperatorError(
    `The address now describes another IdP, ${quoted(offered)}. If the school has changed its IdP or its ` +
      `entity ID, let the new one replace ${quoted(name)}, so that people keep their accounts in every app.`,
    "conflict",
    fix,
  );
}

function checkIsCurrent(context: LoadContext, source: Source, { listing }: CheckedCopy, acceptedBy?: string) {
  if (acceptedBy) {
    const detail = `Took the feed of ${source.name}, even if older than the copy in use.`;
    return recordEvent(context, { kind: "change", code: "older_feed_accepted", actor: acceptedBy, detail });
  }
  const acceptIt: Fix = {
    action: "refresh_federation",
    id: String(source.id),
    values: { accept_older: true },
  };
  checkNotOlder(listing, source, context.clock(), acceptIt);
  checkStillDated(listing, source, acceptIt);
}

async function fetchAndSwap(context: LoadContext, source: Source, location: string, acceptedBy?: string) {
  const { db, clock, progress } = context;
  const known = source.readerEdition === READER_EDITION ? source : undefined;
  const retrieved = await retrieve(location, { requireHttps: source.kind === "idp", known, progress });
  if (retrieved === "unchanged") {
    checkNotExpired(source.validUntil, clock());
    return db.change(() => updateSource(db, source.id, succeeded(stillTheSame(db, source), clock())));
  }

  const copy = await check(context, source, retrieved);
  await db.change(() => {
    const current = stillTheSame(db, source);
    if (current.kind === "idp") checkIsSameIdp(db, current, copy);
    else checkIsCurrent(context, current, copy, acceptedBy);
    swapIn(context, current, current.kind === "idp" ? withKnownDomains(context, current, copy) : copy);
  });
}

/** Throws, having changed nothing, unless the new copy passes every check. */
export async function refreshSource(context: LoadContext, request: RefreshRequest): Promise<void> {
  const source = findSource(context.db, request.sourceId);
  if (!source) throw new OperatorError("It has been removed.", "not_found");
  const { kind, location } = source;
  if (!location) {
    const message =
      "It came from a file, so there is nothing to fetch. Add it again, from a new file or its address.";
    throw new OperatorError(message, "invalid", addAgain(kind));
  }
  try {
    await fetchAndSwap(context, source, location, request.olderAcceptedBy);
  } catch (error) {
    if (!(error instanceof OperatorError) || error.fix?.action !== "repeat") throw error;
    // What may be repeated with other options is the adding, not the refresh.
    const values = { ...error.fix.values, ...(source.only.length > 0 && { only: source.only }) };
    throw new OperatorError(error.message, error.kind, { ...addAgain(kind), id: masked(location), values });
  }
}
