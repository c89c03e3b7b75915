// Everything that is stored about one person (GDPR article 15). test/operations/people/tables.test.ts holds it to that.
import type { Static } from "@sinclair/typebox";
import { browsersOfPerson } from "../../browser/store";
import type { Context } from "../../context";
import { findClient } from "../../oidc/clients/client-store";
import { grantsOfPerson } from "../../oidc/tokens/grant-store";
import { aliasesOf } from "../../people/alias-store";
import { findRecord, nameOf } from "../../people/record-store";
import { appsOfSession, sessionsOfPerson } from "../../sessions/session-store";
import type { Identity } from "../../sessions/sessions";
import { isoTime, isoTimeOrNull } from "../../time";
import { eventView } from "../activity/events";
import { findAdminByPerson } from "../admins/admin-store";
import { listAdmins } from "../admins/admins";
import { type Operator, recordChange } from "../operator";
import { blockViews } from "./blocks";
import { credentialsOf, eventsAbout, noticesAbout, signInsOf } from "./export-store";
import { subsOf } from "./find";
import { idpNamed, schoolFields, type UserQuery } from "./matches";
import type * as schemas from "./schemas";
import { everySubOf, requireStored } from "./stored";

export type UserExport = Static<typeof schemas.UserExport>;

const present = (...values: (string | null | undefined)[]) => values.flatMap((value) => value || []);

const fromSchool = (said: Omit<Identity, "aliases">) => ({
  authenticated_at: isoTime(said.authTime),
  expires_at: isoTimeOrNull(said.expiresAt || null),
  claims: said.claims,
  facts: said.facts,
  methods: present(said.acr, ...said.assurances),
  school_ids: present(said.nameId?.value, said.sessionIndex),
});

function recordsOf(context: Context, person: string) {
  const { db } = context;
  const appName = (id: string) => findClient(db, id)?.name ?? id;
  const admin = findAdminByPerson(db, person);
  return {
    keyed_hashes: {
      identifiers: aliasesOf(db, person).length,
      name: Boolean(nameOf(db, person)),
      lasting_identifier: Boolean(findRecord(db, person)?.lasting),
    },
    administrator: listAdmins(context).find(({ id }) => id === admin?.id) ?? null,
    console_access: (admin ? credentialsOf(db, admin.id) : []).map(({ kind, name, createdAt }) => ({
      kind,
      name,
      created_at: isoTime(createdAt),
    })),
    browsers: browsersOfPerson(db, person).map(({ isHeld, sweepAt }) => ({
      signed_in: isHeld,
      kept_until: isoTime(sweepAt),
    })),
    sessions: sessionsOfPerson(db, person).map((session) => ({
      ...fromSchool(session),
      apps: appsOfSession(db, session.id).map(({ clientId }) => appName(clientId)),
    })),
    sign_ins: signInsOf(db, person).flatMap(({ answer, expiresAt }) =>
      answer && "identity" in answer ? fromSchool({ ...answer.identity, expiresAt }) : [],
    ),
    apps: grantsOfPerson(db, person).map((grant) => ({
      client_id: grant.clientId,
      name: appName(grant.clientId),
      sub: grant.sub,
      scopes: grant.scopes,
      signed_in_at: isoTime(grant.createdAt),
      authenticated_at: isoTimeOrNull(grant.authTime),
      claims: grant.claims,
      facts: grant.facts ?? {},
      methods: present(grant.acr),
    })),
    sign_outs_to_send: noticesAbout(db, everySubOf(context, person)).map(({ clientId }) => appName(clientId)),
    events: eventsAbout(db, person, admin?.id).map(eventView),
  };
}

const NO_RECORDS: ReturnType<typeof recordsOf> = {
  keyed_hashes: { identifiers: 1, name: false, lasting_identifier: false },
  administrator: null,
  console_access: [],
  browsers: [],
  sessions: [],
  sign_ins: [],
  apps: [],
  sign_outs_to_send: [],
  events: [],
};

export async function exportUser(operator: Operator, query: UserQuery): Promise<UserExport> {
  const { match, blocks, mismatches } = requireStored(operator, query);
  const exported = {
    exported_at: isoTime(operator.clock()),
    person: match?.id ?? null,
    ...schoolFields(operator, match?.idp ?? idpNamed(operator, query.idp) ?? ""),
    subs: match ? subsOf(operator, match.person) : [],
    blocks: blockViews(operator, blocks),
    mismatches: mismatches.map(({ seenAt }) => isoTime(seenAt)),
    ...(match ? recordsOf(operator, match.person) : NO_RECORDS),
  };
  await operator.db.write(() =>
    recordChange(operator, "user_exported", "Exported what is stored about a person.", { idp: match?.idp }),
  );
  return exported;
}
