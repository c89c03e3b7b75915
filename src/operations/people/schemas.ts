import { t } from "elysia";
import { optionalText, text } from "../../http/documentation";
import { count, EXAMPLE_IDP, flag, nullable, strict, texts, time } from "../../http/schema";
import { EventView } from "../activity/schemas";
import { AdminView } from "../admins/schemas";

export const UserQuery = t.Object(
  {
    identifier: text(
      "What the school knows the person by: a user name or e-mail address.",
      "elev@ekskolan.example",
    ),
    idp: optionalText("Only at this school."),
    person: optionalText("Which one, if several people share the identifier. Finding them shows their ids."),
  },
  strict,
);

export const NewBlock = t.Object(
  { ...UserQuery.properties, note: optionalText("Why, or until when. It is shown in the list of blocks.") },
  strict,
);

export const NameQuery = t.Object(
  {
    identifier: text("The user name that the school identifies the person by.", "elev@ekskolan.example"),
    idp: optionalText("The school. Needed if nothing is stored under the name."),
    person: optionalText("Refuse, unless the name's holder has this person id."),
  },
  strict,
);

export const Rename = t.Object(
  { ...NameQuery.properties, new_identifier: text("Their new user name.", "elev.ek@ekskolan.example") },
  strict,
);

export const BlockView = t.Object({
  id: text("Unblocking takes this in place of an identifier.", "3fa9c2d1"),
  identifier: nullable(
    text("As it was typed. Null after erasing, and for a block from before version 0.3.0."),
  ),
  idp: text("Empty if it holds at every school.", EXAMPLE_IDP),
  school: text("Its name."),
  since: time("When the block was made."),
  note: nullable(text("What the operator wrote.")),
});

const app = {
  client_id: text("The app's id.", "7ueo1swctdtc"),
  name: text("The app's name.", "Reading app"),
};

const subs = t.Array(t.Object({ ...app, sub: text("The person's id in this app.") }), {
  description: "Their id in every app, whether or not they have used it or are signed in.",
});

export const UserView = t.Object({
  identifier: optionalText("The whole identifier, if you gave it without its domain."),
  person: nullable(
    text(
      "Tells them from others with the same identifier. Null for a block on someone who has never signed in.",
    ),
  ),
  idp: text("The person's school. Empty for such a block, if it holds at every school.", EXAMPLE_IDP),
  school: text("Its name."),
  blocked: flag("Whether their sign-ins are refused."),
  earlier_holder: flag("Whether they had the identifier before it was renamed or retired."),
  mismatch_at: nullable(time("When another account was last refused for bringing their user name.")),
  administrator: nullable(text("Their name as an administrator, if they are one.")),
  sessions: count("Browsers in which the person is signed in."),
  apps: t.Array(
    t.Object({
      ...app,
      sub: text("The person's id in this app."),
      scopes: texts("What the app was granted."),
      signed_in_at: time("When."),
    }),
  ),
  subs,
  stored_claims: texts("The names of the claims that are stored."),
  events: t.Array(EventView),
});

export const UsersAffected = t.Object({
  people: count("How many. It is 0 for a block on someone who has never signed in."),
  message: text("What was done."),
  apps_told: t.Optional(texts("After a sign-out: the apps whose servers are told of it.")),
  apps_not_told: t.Optional(texts("And those that keep their own session until they next use a token.")),
});

const values = (description: string) => t.Record(t.String(), t.Unknown(), { description });

const details = {
  authenticated_at: nullable(time("When they proved who they are at the school.")),
  claims: values("What the school said about them, as apps get it."),
  facts: values("What access rules look at."),
  methods: texts("How the school says that they signed in."),
};

const atSchool = {
  ...details,
  expires_at: nullable(time("When it ends. Null if it has ended.")),
  school_ids: texts("The school's own ids for the person and the sign-in, kept for signing out."),
};

export const UserExport = t.Object({
  exported_at: time("When this was made."),
  person: nullable(text("Their person id. Null if they have never been let in.")),
  idp: text("Their school.", EXAMPLE_IDP),
  school: text("Its name."),
  subs,
  keyed_hashes: t.Object({
    identifiers: count("User names and addresses that find them."),
    name: flag("Whether their user name is tied to them without a time limit."),
    lasting_identifier: flag("Whether the school's object ID or SID is."),
  }),
  blocks: t.Array(BlockView),
  mismatches: t.Array(time("When another account was last refused for bringing the user name.")),
  administrator: nullable(AdminView),
  console_access: t.Array(
    t.Object({
      kind: text("A console session, API token or invitation of theirs."),
      name: text("Its name."),
      created_at: time("When it was made."),
    }),
  ),
  browsers: t.Array(
    t.Object({
      signed_in: flag("Whether they are the one who uses it, or have left it."),
      kept_until: time("When this is forgotten."),
    }),
  ),
  sessions: t.Array(t.Object({ ...atSchool, apps: texts("The apps that it has signed in to.") })),
  sign_ins: t.Array(t.Object(atSchool), { description: "Those that are not finished." }),
  apps: t.Array(
    t.Object({
      ...app,
      ...details,
      sub: text("Their id in this app."),
      scopes: texts("What the app was granted."),
      signed_in_at: time("When."),
    }),
  ),
  sign_outs_to_send: texts("Apps that have yet to be told of a sign-out."),
  events: t.Array(EventView),
});
