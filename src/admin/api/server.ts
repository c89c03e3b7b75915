import { t } from "elysia";
import { Deliveries } from "../../operations/alerts/schemas";
import { sendTestAlert } from "../../operations/alerts/test-alert";
import { resumePruning } from "../../operations/backups/daily";
import { diagnose } from "../../operations/health/doctor";
import { confirmMetadataSent } from "../../operations/health/handover";
import { Finding, Noted, Status } from "../../operations/health/schemas";
import { showStatus } from "../../operations/health/status";
import { listKeys, rotateKeys } from "../../operations/instance/keys";
import { KeyRotation, KeyView, RotatedKeys, SettingValues } from "../../operations/instance/schemas";
import { changeSettings, showSettings } from "../../operations/instance/settings";
import { endpoint } from "./endpoint";

export const SERVER = [
  endpoint({
    method: "GET",
    path: "/settings",
    id: "showSettings",
    summary: "Show the settings",
    description: "The same as `appproxy config show`. A secret that is set is shown as `(hidden)`.",
    result: SettingValues,
    run: ({ operator }) => showSettings(operator),
  }),
  endpoint({
    method: "PATCH",
    path: "/settings",
    id: "changeSettings",
    summary: "Change settings",
    description:
      "All of them take effect at once, or none if one is wrong. `(hidden)` leaves a secret as it is. Only the " +
      "command line can change `backup_dir`.",
    body: SettingValues,
    result: SettingValues,
    run: ({ operator, body }) => changeSettings(operator, body),
  }),
  endpoint({
    method: "GET",
    path: "/keys",
    id: "listServerKeys",
    summary: "List the keys",
    description: "Never their private parts.",
    result: t.Array(KeyView),
    run: ({ operator }) => listKeys(operator),
  }),
  endpoint({
    method: "POST",
    path: "/keys/rotate",
    id: "rotateKeys",
    summary: "Replace a key",
    description: "The SAML key takes three stages, one per call.",
    body: KeyRotation,
    result: RotatedKeys,
    run: ({ operator, body }) => rotateKeys(operator, body.purpose),
  }),
  endpoint({
    method: "GET",
    path: "/doctor",
    id: "diagnose",
    role: "helpdesk",
    summary: "Look for problems",
    description: "Each finding comes with its fix.",
    result: t.Array(Finding),
    run: ({ operator }) => diagnose(operator),
  }),
  endpoint({
    method: "POST",
    path: "/doctor/metadata-sent",
    id: "confirmMetadataSent",
    summary: "Confirm that schools have the current metadata",
    description: "Clears the finding that apps need attributes which schools have not been asked for.",
    result: Noted,
    run: ({ operator }) => confirmMetadataSent(operator),
  }),
  endpoint({
    method: "POST",
    path: "/doctor/resume-pruning",
    id: "resumePruning",
    summary: "Let daily backups from before a restore be deleted",
    description:
      "A restored server may be a trial, so it deletes only its own daily backups until this is called.",
    result: Noted,
    run: ({ operator }) => resumePruning(operator),
  }),
  endpoint({
    method: "GET",
    path: "/status",
    id: "showStatus",
    role: "helpdesk",
    summary: "See how each school and app is doing",
    description: "Also when certificates and metadata expire, and when the last backup was made.",
    result: Status,
    run: ({ operator }) => showStatus(operator),
  }),
  endpoint({
    method: "POST",
    path: "/alerts/test",
    id: "sendTestAlert",
    summary: "Send a test alert",
    description: "It goes by each channel that is set up, once. The answer says whether it was delivered.",
    result: Deliveries,
    run: ({ operator }) => sendTestAlert(operator),
  }),
];
