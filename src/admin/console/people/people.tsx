import type { TObject } from "@sinclair/typebox";
import { t } from "elysia";
import { text } from "../../../http/documentation";
import { NO_STORE } from "../../../http/responses";
import type { Operator } from "../../../operations/operator";
import { blockUser, unblockUser } from "../../../operations/people/blocks";
import { eraseUser } from "../../../operations/people/erase";
import { exportUser } from "../../../operations/people/export";
import { describeExport } from "../../../operations/people/export-text";
import { findUsers, type UserView } from "../../../operations/people/find";
import { nobodyFound, schoolFields } from "../../../operations/people/matches";
import { confirmSamePerson, renameUser, retireUser } from "../../../operations/people/names";
import { NameQuery, NewBlock, Rename, UserQuery } from "../../../operations/people/schemas";
import { signOutUser } from "../../../operations/people/sign-out";
import { updateSchool } from "../../../operations/schools/schools";
import { HiddenFields } from "../../../pages/card";
import { idpsWithPeople } from "../../../people/succession";
import { useDesk } from "../frame/context";
import { type Desk, linkTo, type Posted } from "../frame/desk";
import { Form, Guarded, TextField } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { type Action, asFormFields, type Section } from "../frame/screen";
import { Blocks, CheckedSchools, SchoolField } from "./lists";
import { NameForms } from "./name-forms";
import { NoteField, Person } from "./person";

function Found({ identifier, found }: { identifier: string; found: UserView[] }) {
  const { operator } = useDesk();
  if (found.length > 0) {
    return (
      <>
        {found.length > 1 && (
          <p class="banner warning">
            {found.length} people match.{" "}
            {found.some(({ earlier_holder }) => earlier_holder)
              ? "The name has changed hands."
              : "To be sure which is which, search for the person's own school user name."}
          </p>
        )}
        {found.map((user) => (
          <Person user={user} identifier={user.identifier ?? identifier} />
        ))}
      </>
    );
  }
  const schools = idpsWithPeople(operator.db).map(({ idp }) => schoolFields(operator, idp));
  return (
    <div class="card">
      <p>{nobodyFound(identifier)}</p>
      <Guarded
        label="Block anyway"
        consequence={`Whoever signs in as ${identifier} will be refused, in every app.`}
        action="/people/block"
        button="Block this identifier"
      >
        <HiddenFields fields={{ identifier }} />
        <NoteField />
      </Guarded>
      {schools.length > 0 && (
        <NameForms>
          <HiddenFields fields={{ identifier }} />
          <SchoolField schools={schools} />
        </NameForms>
      )}
    </div>
  );
}

function peoplePage(desk: Desk, search?: { identifier: string; found: UserView[] }): Response {
  return consolePage(
    desk,
    {
      section: "People",
      title: "People",
      lead: "Search for the name that someone signs in with at their school.",
    },
    <>
      <div class="card">
        <Form action="/people" button="Find" isInline>
          <TextField
            name="identifier"
            label="School user name or e-mail address"
            value={search?.identifier}
            required
          />
        </Form>
      </div>
      {search ? (
        <Found {...search} />
      ) : (
        <>
          <CheckedSchools />
          <Blocks />
        </>
      )}
    </>,
  );
}

const queryIn = (posted: Posted) => ({
  identifier: posted.text("identifier") ?? "",
  idp: posted.text("idp"),
  person: posted.text("person"),
  note: posted.text("note"),
  new_identifier: posted.text("new_identifier") ?? "",
});

/** A refused form comes back with the person that it stood by. */
function formPage(desk: Desk): Response {
  const identifier = desk.refused?.form?.get("identifier");
  if (typeof identifier !== "string" || desk.refused?.action === "/people/unblock") return peoplePage(desk);
  return peoplePage(desk, { identifier, found: findUsers(desk.operator, { identifier }) });
}

const changing = (
  operation: (operator: Operator, query: ReturnType<typeof queryIn>) => Promise<{ message: string }>,
  schema: TObject,
  action: Pick<Action, "path" | "id" | "summary" | "role">,
): Action => ({
  ...action,
  fields: asFormFields(schema),
  formPage,
  run: async (desk, posted) => ({
    to: linkTo(desk, "/people"),
    message: (await operation(desk.operator, queryIn(posted))).message,
  }),
});

async function download(desk: Desk, posted: Posted): Promise<Response> {
  const query = queryIn(posted);
  const stored = await exportUser(desk.operator, query);
  const [body, type, extension] =
    posted.text("format") === "json"
      ? [JSON.stringify(stored, null, 2), "application/json", "json"]
      : [describeExport(stored, query.identifier), "text/plain", "txt"];
  return new Response(`${body}\n`, {
    headers: {
      "content-type": `${type}; charset=utf-8`,
      "content-disposition": `attachment; filename="person-${stored.person ?? "unknown"}.${extension}"`,
      "x-content-type-options": "nosniff",
      ...NO_STORE,
    },
  });
}

async function relearn(operator: Operator, { idp = "" }: { idp?: string }) {
  await updateSchool(operator, idp, { relearn_identifiers: true });
  return { message: "The school's accounts are learned again as people sign in." };
}

export const people: Section = {
  screens: [
    {
      path: "/people",
      id: "consolePeople",
      summary: "Search for a person, and list who is blocked",
      role: "helpdesk",
      render: (desk) => peoplePage(desk),
    },
  ],
  actions: [
    // A POST, so that the identifier stays out of access logs and the browser's history.
    {
      path: "/people",
      id: "consoleFindPerson",
      summary: "Show what is stored about a person",
      role: "helpdesk",
      fields: asFormFields(UserQuery),
      formPage,
      run: async (desk, posted) =>
        peoplePage(desk, { ...queryIn(posted), found: findUsers(desk.operator, queryIn(posted)) }),
    },
    changing(signOutUser, UserQuery, {
      path: "/people/sign-out",
      id: "consoleSignOutPerson",
      summary: "Sign a person out everywhere",
      role: "helpdesk",
    }),
    changing(blockUser, NewBlock, {
      path: "/people/block",
      id: "consoleBlockPerson",
      summary: "Block a person",
    }),
    changing(unblockUser, UserQuery, {
      path: "/people/unblock",
      id: "consoleUnblockPerson",
      summary: "Unblock a person",
    }),
    changing(renameUser, Rename, {
      path: "/people/rename",
      id: "consoleRenamePerson",
      summary: "Give a person a new user name",
    }),
    changing(retireUser, NameQuery, {
      path: "/people/retire",
      id: "consoleRetireName",
      summary: "Retire a user name",
    }),
    changing(confirmSamePerson, NameQuery, {
      path: "/people/same-person",
      id: "consoleConfirmSamePerson",
      summary: "Confirm that a refused account is the same person",
    }),
    changing(relearn, t.Object({ idp: text("The school.") }), {
      path: "/people/relearn",
      id: "consoleRelearnIdentifiers",
      summary: "Learn a school's lasting identifiers again",
    }),
    {
      path: "/people/export",
      id: "consoleExportPerson",
      summary: "Download everything that is stored about a person",
      fields: { ...asFormFields(UserQuery), format: text("`text` or `json`.") },
      formPage,
      run: download,
    },
    changing(eraseUser, UserQuery, {
      path: "/people/erase",
      id: "consoleErasePerson",
      summary: "Erase a person",
    }),
  ],
};
