// What the operator knows about a user name, and the school's answers cannot show.
import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError, refuseProblems } from "../../errors";
import { deleteAliasesOf, saveAlias } from "../../people/alias-store";
import { blocksOfPerson, describeBlock, isBlocked } from "../../people/block-store";
import { giveName, isKnown, isOnRecord, leaveName, vacate } from "../../people/names";
import {
  deleteMismatch,
  findName,
  findRecordByLasting,
  listMismatches,
  type Mismatch,
  saveRecord,
} from "../../people/record-store";
import { aliasLife } from "../../sessions/sessions";
import { enforceBlock } from "../../signin/identify";
import { findAdminByPerson } from "../admins/admin-store";
import { type Operator, recordChange } from "../operator";
import { requireSchool } from "../schools/schools";
import { identifierProblem } from "./blocks";
import {
  aliasFor,
  asNames,
  checkOneSchool,
  findMatches,
  realmNamed,
  refuseIncomplete,
  shortId,
  type UsersAffected,
} from "./matches";
import type * as schemas from "./schemas";
import { signOutEverywhere } from "./sign-out";

type NameQuery = Static<typeof schemas.NameQuery>;
type Named = ReturnType<typeof asNames>[number];

const UNSEEN = " Nothing was stored under that name, so check its spelling.";

const namesAt = (context: Context, { identifier, idp }: NameQuery): Named[] =>
  asNames(context, identifier).filter(({ realm }) => !idp || realm.realm === realmNamed(context, idp));

const isHeld = ({ db }: Context, { holder }: Named) => holder !== undefined && isKnown(db, holder);

/** Someone who left years ago is no longer known, but their name still leads to their `sub`. */
function requireName(context: Context, query: NameQuery): Named {
  const all = namesAt(context, query);
  const known = all.filter((named) => isOnRecord(named.name) || isHeld(context, named));
  checkOneSchool(known);
  if (known[0]) return known[0];

  refuseIncomplete(context, query);
  const [other] = findMatches(context, query).filter(({ hasLeft }) => !hasLeft);
  if (other) {
    const source = all.find(({ realm }) => realm.realm === other.realm)?.source;
    throw new OperatorError(
      `That finds someone, but it is not the name that their school identifies them by. Give their ${source ?? "user name"}, ` +
        "or the name that they last signed in with if the school has changed its subject source since. " +
        "If you mean a later holder of the name, retire this earlier one first, and then try again.",
    );
  }
  if (!query.idp) {
    throw new OperatorError(
      "Nothing is stored under that name, which is usual for someone who has been away for two months. " +
        "Check the spelling. If it is right, name their school.",
      "not_found",
      { action: "repeat", ask: ["idp"] },
    );
  }
  const [named] = all;
  refuseProblems([identifierProblem(query.identifier, [named?.source ?? null])]);
  if (named) return named;
  requireSchool(context, query.idp);
  throw new OperatorError(
    "Nobody has signed in at that school yet, so there is nothing to change.",
    "not_found",
  );
}

/** By the name, or by any identifier that the refused account brought, since some schools' names cannot be typed. */
function findMismatch(context: Context, query: NameQuery): (Named & { mismatch: Mismatch }) | undefined {
  const { db } = context;
  const [alias, mismatches] = [aliasFor(context, query.identifier), listMismatches(db)];
  const found = namesAt(context, query).flatMap((named) => {
    const { realm, name } = named;
    const isAName = isOnRecord(name) || isHeld(context, named);
    return mismatches
      .filter(
        (one) =>
          one.name === name.name || (!isAName && one.realm === realm.realm && one.aliases.includes(alias)),
      )
      .map((mismatch) => ({
        ...named,
        mismatch,
        holder: mismatch.holder,
        name: findName(db, mismatch.name) ?? { ...name, name: mismatch.name },
      }));
  });
  checkOneSchool(found);
  if (found.length <= 1) return found[0];
  throw new OperatorError("Several refused accounts share that identifier. Give the user name.", "conflict");
}

/** The console shows a card for each who shares an address, and only one of them can have it as their name. */
function checkIsMeant(context: Context, { person }: NameQuery, { holder }: Named): void {
  if (!person || (holder && shortId(context, holder) === person)) return;
  throw new OperatorError("That is not this person's user name. Find them by their own.", "conflict");
}

function giveUp({ db }: Context, { realm, name, holder }: Named, retiredFrom?: string | null): void {
  if (holder) leaveName(db, realm, holder);
  // Exactly one turn, held or not, so that doing it again after a restore leads to the same newcomer's id.
  vacate(db, name, retiredFrom);
}

function checkIsFree(context: Context, next: Named | undefined, old: Named): asserts next is Named {
  if (!next || next.name.name === old.name.name) {
    throw new OperatorError("The new name is the same as the old one.");
  }
  if (next.holder === old.holder || !isHeld(context, next)) return;
  throw new OperatorError(
    "Someone has already signed in with the new name, and a name belongs to one person. If they have left, or it " +
      "was this same person, retire the new name and then rename. Apps will forget what was done under it.",
    "conflict",
  );
}

export function renameUser(operator: Operator, query: Static<typeof schemas.Rename>): Promise<UsersAffected> {
  const { db, clock } = operator;
  return db.write(() => {
    const old = requireName(operator, query);
    checkIsMeant(operator, query, old);
    const { holder: person, idp, source } = old;
    if (!person) throw new OperatorError("Nobody has that name now. It was renamed or retired.", "not_found");
    refuseProblems([identifierProblem(query.new_identifier, [source])]);
    const next = asNames(operator, query.new_identifier).find((named) => named.idp === idp);
    checkIsFree(operator, next, old);
    const wasKnown = isHeld(operator, old);

    const [oldAlias, alias] = [
      aliasFor(operator, query.identifier),
      aliasFor(operator, query.new_identifier),
    ];
    const arrival = { idp: old.realm.realm, person };
    enforceBlock(operator, { ...arrival, aliases: [oldAlias] });
    giveUp(operator, old);
    giveName(db, findName(db, next.name.name) ?? next.name, person);
    // Their address has probably changed too, and may be given to someone else.
    deleteAliasesOf(db, person);
    saveAlias(db, { alias, person, idp, sweepAt: clock() + aliasLife(operator) });
    enforceBlock(operator, { ...arrival, aliases: [alias] });
    for (const { entry, label } of blocksOfPerson(db, person)) {
      if (label) describeBlock(db, entry, { label: query.new_identifier.trim() });
    }
    recordChange(operator, "user_renamed", "Gave a person a new user name.", { idp });
    const message =
      "Renamed. They keep their accounts in every app, and any block or administrator role. Whoever gets the old name is a new person.";
    return { people: wasKnown ? 1 : 0, message: message + (wasKnown ? "" : UNSEEN) };
  });
}

export function retireUser(operator: Operator, query: NameQuery): Promise<UsersAffected> {
  const { db } = operator;
  return db.write(() => {
    const named = findMismatch(operator, query) ?? requireName(operator, query);
    checkIsMeant(operator, query, named);
    const { holder, idp, realm } = named;
    const wasKnown = isHeld(operator, named);
    const admin = holder && findAdminByPerson(db, holder);
    if (holder) signOutEverywhere(operator, holder);
    // After a mismatch, all that is known is that another account has the name.
    giveUp(operator, named, "mismatch" in named ? null : (holder ?? named.name.retiredFrom));
    recordChange(operator, "user_retired", "Retired a user name.", { idp });
    const newcomer = { idp: realm.realm, person: "", aliases: [aliasFor(operator, query.identifier)] };
    const message = [
      "Retired. Whoever brings this name next is a new person, who inherits nothing.",
      wasKnown ? " Its earlier holder is signed out." : holder && UNSEEN,
      holder && blocksOfPerson(db, holder).length > 0 && " Their own block stays with them.",
      admin && ` They are still the administrator ${admin.name}: remove them if they have left the school.`,
      isBlocked(db, newcomer) &&
        " A block is waiting for this name, and will stop the new person until you lift it.",
    ];
    return { people: wasKnown ? 1 : 0, message: message.filter(Boolean).join("") };
  });
}

export function confirmSamePerson(operator: Operator, query: NameQuery): Promise<UsersAffected> {
  const { db } = operator;
  return db.write(() => {
    const found = findMismatch(operator, query);
    if (!found) {
      refuseIncomplete(operator, query);
      throw new OperatorError(
        "No account has been refused for bringing that name. Check the spelling, or have them try to sign in first.",
        "not_found",
      );
    }
    checkIsMeant(operator, query, found);
    const { name, holder: person, realm, lasting } = found.mismatch;
    if (findRecordByLasting(db, lasting)) {
      throw new OperatorError(
        "The refused account is already known as another person, and two people cannot become one. If the school " +
          "has given the name to that account, retire the name.",
        "conflict",
      );
    }
    saveRecord(db, { person, realm, lasting });
    deleteMismatch(db, name);
    recordChange(operator, "user_same_person", "Confirmed that a new account is an earlier person's.", {
      idp: found.idp,
    });
    return {
      people: 1,
      message: "Done. The new account now signs in as the same person, and the old one does not.",
    };
  });
}
