/** Where an installed AppProxy lives. */
export const USER = "appproxy";
export const SERVICE = "appproxy.service";
export const EXECUTABLE = "/usr/local/bin/appproxy";
export const UNIT = `/etc/systemd/system/${SERVICE}`;
export const ENVIRONMENT = "/etc/default/appproxy";
export const DATA = "/var/lib/appproxy";
export const BACKUPS = "/var/backups/appproxy";
/** Holds the executable and the unit that an upgrade replaces, until the new ones answer. */
export const PREVIOUS = "/usr/local/lib/appproxy";
