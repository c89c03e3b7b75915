import { t } from "elysia";
import { addApp, listApps, removeApp, showApp, updateApp } from "../../operations/apps/apps";
import { ClientChanges, ClientView, NewClient, SecretRotation } from "../../operations/apps/schemas";
import { endOldSecret, rotateAppSecret } from "../../operations/apps/secrets";
import { Removed } from "../../operations/schemas";
import { endpoint } from "./endpoint";

export const APPS = [
  endpoint({
    method: "GET",
    path: "/clients",
    id: "listClients",
    summary: "List the apps",
    description: "Secrets are never included.",
    result: t.Array(ClientView),
    run: ({ operator }) => listApps(operator),
  }),
  endpoint({
    method: "POST",
    path: "/clients",
    id: "addClient",
    summary: "Register an app",
    description: "A web or service client's secret is in the answer, and nowhere else.",
    body: NewClient,
    result: ClientView,
    status: 201,
    run: ({ operator, body }) => addApp(operator, body),
  }),
  endpoint({
    method: "GET",
    path: "/clients/:id",
    id: "showClient",
    summary: "Show an app",
    description: "Its settings, without its secret.",
    result: ClientView,
    run: ({ operator, id }) => showApp(operator, id),
  }),
  endpoint({
    method: "PATCH",
    path: "/clients/:id",
    id: "updateClient",
    summary: "Change an app",
    description: "Fields that are left out stay as they are. A list is replaced whole.",
    body: ClientChanges,
    result: ClientView,
    run: ({ operator, id, body }) => updateApp(operator, id, body),
  }),
  endpoint({
    method: "POST",
    path: "/clients/:id/secret",
    id: "rotateClientSecret",
    summary: "Replace an app's secret",
    description: "The old secret stops working at once, unless you keep it for some hours.",
    body: SecretRotation,
    result: ClientView,
    run: ({ operator, id, body }) => rotateAppSecret(operator, id, body.keep_old_hours),
  }),
  endpoint({
    method: "DELETE",
    path: "/clients/:id/old-secret",
    id: "endOldClientSecret",
    summary: "End an app's old secret early",
    description: "Only the newest secret works afterwards.",
    result: ClientView,
    run: ({ operator, id }) => endOldSecret(operator, id),
  }),
  endpoint({
    method: "DELETE",
    path: "/clients/:id",
    id: "removeClient",
    summary: "Remove an app",
    description: "Its tokens stop working.",
    result: Removed,
    run: ({ operator, id }) => removeApp(operator, id),
  }),
];
