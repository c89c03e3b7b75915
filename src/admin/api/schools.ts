import { t } from "elysia";
import { OperatorError, quoted } from "../../errors";
import { optionalText, text } from "../../http/documentation";
import { Removed } from "../../operations/schemas";
import {
  addFederation,
  listFederations,
  refreshMetadata,
  removeFederation,
  showFederation,
} from "../../operations/schools/federations";
import {
  AddedIdp,
  FederationView,
  IdpChanges,
  IdpView,
  NewFederation,
  NewIdp,
  RefreshResult,
} from "../../operations/schools/schemas";
import {
  addSchool,
  listSchools,
  refreshSchool,
  removeSchool,
  showSchool,
  updateSchool,
} from "../../operations/schools/schools";
import { NewTest, StartedTest } from "../../operations/test-sign-in/schemas";
import { showTest, startTest } from "../../operations/test-sign-in/tests";
import { TestReportView } from "../../signin/test/schemas";
import { metadataSource } from "../input";
import { endpoint } from "./endpoint";

/** In the query, because reverse proxies mangle the slashes of an entity ID in a path. */
const OneSchool = t.Object({
  entity_id: text(
    "The school's entity ID, or its name if no other school has it.",
    "https://idp.school.example/saml",
  ),
});

const sourceIn = ({ url, metadata }: { url?: string; metadata?: string }) =>
  metadataSource(url, metadata ? Buffer.from(metadata) : undefined);

function isTrue(name: string, typed = "false"): boolean {
  if (/^(true|false)$/i.test(typed)) return typed.toLowerCase() === "true";
  throw new OperatorError(`${name} must be true or false, not ${quoted(typed)}.`);
}

export const SCHOOLS = [
  endpoint({
    method: "GET",
    path: "/idps",
    id: "listIdps",
    summary: "List the schools",
    description: "Those added directly and those from federations, in any status.",
    query: t.Object({ search: optionalText("Only those whose name or domain has these words.") }),
    result: t.Array(IdpView),
    run: ({ operator, query }) => listSchools(operator, query),
  }),
  endpoint({
    method: "POST",
    path: "/idps",
    id: "addIdp",
    summary: "Add a school",
    description: "Adding one that is already there replaces its metadata.",
    body: NewIdp,
    result: AddedIdp,
    status: 201,
    run: ({ operator, body }) => addSchool(operator, sourceIn(body), body),
  }),
  endpoint({
    method: "GET",
    path: "/idp",
    id: "showIdp",
    summary: "Show a school",
    description: "What its metadata says, and its settings.",
    query: OneSchool,
    result: IdpView,
    run: ({ operator, query }) => showSchool(operator, query.entity_id),
  }),
  endpoint({
    method: "PATCH",
    path: "/idp",
    id: "updateIdp",
    summary: "Change a school",
    description: "Fields that are left out stay as they are. A list is replaced whole.",
    query: OneSchool,
    body: IdpChanges,
    result: IdpView,
    run: ({ operator, query, body }) => updateSchool(operator, query.entity_id, body),
  }),
  endpoint({
    method: "POST",
    path: "/idp/refresh",
    id: "refreshIdp",
    summary: "Fetch a school's metadata now",
    description:
      "For a federation's school, the whole feed is fetched. If that fails, the last good copy is kept.",
    query: OneSchool,
    result: IdpView,
    run: ({ operator, query }) => refreshSchool(operator, query.entity_id),
  }),
  endpoint({
    method: "DELETE",
    path: "/idp",
    id: "removeIdp",
    summary: "Remove a school",
    description: "Its people are signed out. A school that a federation lists is blocked.",
    query: OneSchool,
    result: Removed,
    run: ({ operator, query }) => removeSchool(operator, query.entity_id),
  }),
  endpoint({
    method: "POST",
    path: "/tests",
    id: "startTest",
    summary: "Start a test sign-in",
    description: "It goes through the school's real IdP, and issues no tokens.",
    body: NewTest,
    result: StartedTest,
    status: 201,
    run: ({ operator, body }) => startTest(operator, body),
  }),
  endpoint({
    method: "GET",
    path: "/tests/:id",
    id: "showTest",
    summary: "Read a test's report",
    description:
      "It is kept in memory for 15 minutes after the school has answered, and follows changes to the settings.",
    result: TestReportView,
    run: ({ operator, id }) => showTest(operator, id),
  }),
];

export const FEDERATIONS = [
  endpoint({
    method: "GET",
    path: "/federations",
    id: "listFederations",
    summary: "List the federations",
    description: "With the state of each one's feed.",
    result: t.Array(FederationView),
    run: ({ operator }) => listFederations(operator),
  }),
  endpoint({
    method: "POST",
    path: "/federations",
    id: "addFederation",
    summary: "Join a federation",
    description: "The feed must be signed, as a whole, by the certificate's key.",
    body: NewFederation,
    result: FederationView,
    status: 201,
    run: ({ operator, body }) => addFederation(operator, sourceIn(body), Buffer.from(body.certificate), body),
  }),
  endpoint({
    method: "GET",
    path: "/federations/:id",
    id: "showFederation",
    summary: "Show a federation",
    description: "With the state of its feed.",
    result: FederationView,
    run: ({ operator, id }) => showFederation(operator, id),
  }),
  endpoint({
    method: "DELETE",
    path: "/federations/:id",
    id: "removeFederation",
    summary: "Leave a federation",
    description: "People at its schools are signed out.",
    result: Removed,
    run: ({ operator, id }) => removeFederation(operator, id),
  }),
  endpoint({
    method: "POST",
    path: "/refresh",
    id: "refreshMetadata",
    summary: "Fetch metadata now",
    description: "A source that fails keeps its last good copy.",
    query: t.Object({
      federation: optionalText("Only this one. Otherwise every federation, and every school added by URL."),
      accept_older: optionalText("`true` takes the feed even if it is older than the copy in use."),
    }),
    result: t.Array(RefreshResult),
    run: ({ operator, query }) =>
      refreshMetadata(operator, query.federation, isTrue("accept_older", query.accept_older)),
  }),
];
