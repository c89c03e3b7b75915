import { t } from "elysia";
import { optionalText, text } from "../../http/documentation";
import { flag, nullable, oneOf, strict, time } from "../../http/schema";
import { ADMIN_ROLES, ROLE_POWERS } from "./roles";

const role = oneOf(ADMIN_ROLES, ADMIN_ROLES.map((name) => `\`${name}\` ${ROLE_POWERS[name]}.`).join(" "));

export const NewAdminToken = t.Object(
  { name: optionalText("What it is for.", "monitoring"), role: t.Optional(role) },
  strict,
);

export const AdminTokenView = t.Object({
  id: text("Revoke it by this."),
  name: text("What it is for."),
  role,
  made_by: nullable(text("The administrator who made it. It works for as long as they have access.")),
  created_at: time("When it was made."),
  token: optionalText("Shown once, when it is made."),
});

export const NewAdmin = t.Object(
  { name: text("What the audit trail will call them."), role },
  { ...strict, examples: [{ name: "School office", role: "helpdesk" }] },
);

export const AdminView = t.Object({
  id: text("Remove them by this."),
  ...NewAdmin.properties,
  status: oneOf(
    ["invited", "active", "blocked", "no_school"],
    "Only `active` lets them in. `no_school` means that their school is removed or blocked.",
  ),
  idp: nullable(text("The school at which they sign in.")),
  school: nullable(text("Its name.")),
  invited_by: nullable(text("The administrator who invited them, if one did.")),
  created_at: time("When they were invited, or when they accepted."),
  expires_at: nullable(time("When the invitation ends.")),
  signed_in_at: nullable(time("When they last signed in.")),
  passkeys: t.Array(
    t.Object({
      host: text("The host name that it was made for.", "login.school.example"),
      usable: flag(
        "False if the public address has another host name now. A new invitation then replaces it.",
      ),
      created_at: time("When it was made."),
      used_at: nullable(time("When it last opened the console.")),
    }),
    { description: "Whoever has one uses it at every sign-in, together with the school account." },
  ),
});

export const Invitation = t.Object({
  ...AdminView.properties,
  url: text("Whoever opens it first and signs in becomes this administrator. It is shown once."),
});
