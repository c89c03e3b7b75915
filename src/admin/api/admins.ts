import { t } from "elysia";
import { inviteAdmin, listAdmins, removeAdmin } from "../../operations/admins/admins";
import {
  AdminTokenView,
  AdminView,
  Invitation,
  NewAdmin,
  NewAdminToken,
} from "../../operations/admins/schemas";
import { createAdminToken, listAdminTokens, revokeAdminToken } from "../../operations/admins/tokens";
import { Removed } from "../../operations/schemas";
import { endpoint } from "./endpoint";

export const ADMINS = [
  endpoint({
    method: "GET",
    path: "/admins",
    id: "listAdmins",
    summary: "List the administrators",
    description: "Invitations that are still open come last.",
    result: t.Array(AdminView),
    run: ({ operator }) => listAdmins(operator),
  }),
  endpoint({
    method: "POST",
    path: "/admins",
    id: "inviteAdmin",
    summary: "Invite an administrator",
    description:
      "Send them the `url`. It works once, for 7 days. An administrator who accepts one with their own name and role replaces their passkeys.",
    body: NewAdmin,
    result: Invitation,
    status: 201,
    run: ({ operator, body }) => inviteAdmin(operator, body),
  }),
  endpoint({
    method: "DELETE",
    path: "/admins/:id",
    id: "removeAdmin",
    summary: "Remove an administrator, or withdraw an invitation",
    description: "Their sessions end at once, and so do the tokens and invitations that they made.",
    result: Removed,
    run: ({ operator, id }) => removeAdmin(operator, id),
  }),
  endpoint({
    method: "GET",
    path: "/tokens",
    id: "listAdminTokens",
    summary: "List the admin tokens",
    description: "Never the tokens themselves.",
    result: t.Array(AdminTokenView),
    run: ({ operator }) => listAdminTokens(operator),
  }),
  endpoint({
    method: "POST",
    path: "/tokens",
    id: "addAdminToken",
    summary: "Make an admin token",
    description: "The token is in the answer, and nowhere else. Its role is `admin` unless you name one.",
    body: NewAdminToken,
    result: AdminTokenView,
    status: 201,
    run: ({ operator, body }) => createAdminToken(operator, body.name, body.role),
  }),
  endpoint({
    method: "DELETE",
    path: "/tokens/:id",
    id: "revokeAdminToken",
    summary: "Revoke an admin token",
    description: "It stops working at once.",
    result: Removed,
    run: ({ operator, id }) => revokeAdminToken(operator, id),
  }),
];
