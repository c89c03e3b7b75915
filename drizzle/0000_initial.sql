CREATE TABLE `admin_credentials` (
	`id` text PRIMARY KEY NOT NULL,
	`kind` text NOT NULL,
	`secret_hash` text NOT NULL,
	`name` text NOT NULL,
	`created_at` integer NOT NULL,
	`expires_at` integer
);
--> statement-breakpoint
CREATE UNIQUE INDEX `admin_credentials_secretHash_unique` ON `admin_credentials` (`secret_hash`);--> statement-breakpoint
CREATE TABLE `aliases` (
	`alias` text NOT NULL,
	`person` text NOT NULL,
	`idp` text NOT NULL,
	`sweep_at` integer NOT NULL,
	PRIMARY KEY(`alias`, `person`)
);
--> statement-breakpoint
CREATE INDEX `aliases_sweep` ON `aliases` (`sweep_at`);--> statement-breakpoint
CREATE TABLE `clients` (
	`id` text PRIMARY KEY NOT NULL,
	`name` text NOT NULL,
	`type` text NOT NULL,
	`secret_hash` text,
	`redirect_uris` text NOT NULL,
	`post_logout_uris` text NOT NULL,
	`backchannel_logout_uri` text,
	`origins` text NOT NULL,
	`scopes` text NOT NULL,
	`require_pkce` integer DEFAULT false NOT NULL,
	`sector` text,
	`idps` text NOT NULL,
	`introspects` text NOT NULL,
	`required_acr` text NOT NULL,
	`always_authenticate` integer DEFAULT false NOT NULL,
	`claims_in_id_token` integer DEFAULT false NOT NULL,
	`refresh_idle_days` integer NOT NULL,
	`refresh_max_days` integer NOT NULL,
	`created_at` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `earlier_tokens` (
	`grant_id` integer NOT NULL,
	`serial` integer NOT NULL,
	`tokens` text NOT NULL,
	PRIMARY KEY(`grant_id`, `serial`),
	FOREIGN KEY (`grant_id`) REFERENCES `grants`(`id`) ON UPDATE no action ON DELETE cascade
) WITHOUT ROWID;
--> statement-breakpoint
CREATE TABLE `events` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`at` integer NOT NULL,
	`kind` text NOT NULL,
	`code` text NOT NULL,
	`detail` text NOT NULL,
	`reference` text,
	`client_id` text,
	`idp` text,
	`person` text,
	`actor` text
);
--> statement-breakpoint
CREATE INDEX `events_kind` ON `events` (`kind`,`at`);--> statement-breakpoint
CREATE INDEX `events_reference` ON `events` (`reference`);--> statement-breakpoint
CREATE TABLE `grants` (
	`id` integer PRIMARY KEY NOT NULL,
	`client_id` text NOT NULL,
	`scopes` text NOT NULL,
	`session_id` integer,
	`idp` text,
	`person` text,
	`sub` text NOT NULL,
	`sid` text,
	`claims` text NOT NULL,
	`auth_time` integer,
	`acr` text,
	`code_hash` text,
	`code_binding` text,
	`tokens` text,
	`created_at` integer NOT NULL,
	`sweep_at` integer NOT NULL,
	FOREIGN KEY (`client_id`) REFERENCES `clients`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `grants_session` ON `grants` (`session_id`);--> statement-breakpoint
CREATE INDEX `grants_person` ON `grants` (`person`);--> statement-breakpoint
CREATE INDEX `grants_idp` ON `grants` (`idp`);--> statement-breakpoint
CREATE INDEX `grants_sweep` ON `grants` (`sweep_at`);--> statement-breakpoint
CREATE TABLE `hash_keys` (
	`purpose` text PRIMARY KEY NOT NULL,
	`value` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `idp_entries` (
	`entity_id` text NOT NULL,
	`rank` integer NOT NULL,
	`source_id` integer NOT NULL,
	`valid_until` integer,
	`names` text NOT NULL,
	`search_text` text NOT NULL,
	`fingerprint` text NOT NULL,
	`descriptor` text NOT NULL,
	PRIMARY KEY(`entity_id`, `rank`),
	FOREIGN KEY (`source_id`) REFERENCES `sources`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `idp_entries_search` ON `idp_entries` (`source_id`,`entity_id`,`rank`,`valid_until`,`search_text`,`names`);--> statement-breakpoint
CREATE TABLE `idp_settings` (
	`entity_id` text PRIMARY KEY NOT NULL,
	`name` text,
	`scopes` text NOT NULL,
	`attribute_names` text NOT NULL,
	`subject_source` text,
	`allow_sha1` integer DEFAULT false NOT NULL,
	`blocked` integer DEFAULT false NOT NULL,
	`clock_offset` integer
);
--> statement-breakpoint
CREATE TABLE `key_pairs` (
	`id` text PRIMARY KEY NOT NULL,
	`purpose` text NOT NULL,
	`state` text NOT NULL,
	`private_key` text,
	`public_key` text NOT NULL,
	`created_at` integer NOT NULL,
	`published_until` integer
);
--> statement-breakpoint
CREATE TABLE `logout_notices` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`client_id` text NOT NULL,
	`sub` text,
	`sid` text NOT NULL,
	`attempts` integer DEFAULT 0 NOT NULL,
	`due_at` integer NOT NULL,
	FOREIGN KEY (`client_id`) REFERENCES `clients`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `logout_notices_due` ON `logout_notices` (`due_at`);--> statement-breakpoint
CREATE TABLE `seen_messages` (
	`id` text PRIMARY KEY NOT NULL,
	`sweep_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `seen_messages_sweep` ON `seen_messages` (`sweep_at`);--> statement-breakpoint
CREATE TABLE `session_apps` (
	`sid` text PRIMARY KEY NOT NULL,
	`session_id` integer NOT NULL,
	`client_id` text NOT NULL,
	`sub` text NOT NULL,
	FOREIGN KEY (`session_id`) REFERENCES `sessions`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`client_id`) REFERENCES `clients`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE UNIQUE INDEX `session_apps_session` ON `session_apps` (`session_id`,`client_id`);--> statement-breakpoint
CREATE TABLE `sessions` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`cookie_hash` text NOT NULL,
	`idp` text NOT NULL,
	`person` text NOT NULL,
	`claims` text NOT NULL,
	`scopes` text NOT NULL,
	`auth_time` integer NOT NULL,
	`acr` text,
	`name_id` text,
	`name_id_hash` text,
	`session_index` text,
	`expires_at` integer NOT NULL,
	`sweep_at` integer NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `sessions_cookie` ON `sessions` (`cookie_hash`);--> statement-breakpoint
CREATE INDEX `sessions_person` ON `sessions` (`person`);--> statement-breakpoint
CREATE INDEX `sessions_name_id` ON `sessions` (`name_id_hash`);--> statement-breakpoint
CREATE INDEX `sessions_sweep` ON `sessions` (`sweep_at`);--> statement-breakpoint
CREATE TABLE `settings` (
	`key` text PRIMARY KEY NOT NULL,
	`value` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `sign_ins` (
	`position` integer PRIMARY KEY NOT NULL,
	`id` text NOT NULL,
	`stage` text NOT NULL,
	`browser_hash` text,
	`client_id` text,
	`request` text,
	`idp` text,
	`question` text,
	`answer` text,
	`finish_hash` text,
	`person` text,
	`grant_id` integer,
	`expires_at` integer NOT NULL,
	`sweep_at` integer NOT NULL,
	FOREIGN KEY (`client_id`) REFERENCES `clients`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE UNIQUE INDEX `sign_ins_id` ON `sign_ins` (`id`);--> statement-breakpoint
CREATE INDEX `sign_ins_sweep` ON `sign_ins` (`sweep_at`);--> statement-breakpoint
CREATE TABLE `sign_outs` (
	`id` text PRIMARY KEY NOT NULL,
	`idp` text NOT NULL,
	`request_id` text NOT NULL,
	`client_id` text,
	`return_to` text,
	`locales` text NOT NULL,
	`sweep_at` integer NOT NULL,
	FOREIGN KEY (`client_id`) REFERENCES `clients`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `sources` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`kind` text NOT NULL,
	`name` text NOT NULL,
	`location` text,
	`certificates` text NOT NULL,
	`only` text NOT NULL,
	`allow_sha1` integer DEFAULT false NOT NULL,
	`etag` text,
	`last_modified` text,
	`published_at` integer,
	`valid_until` integer,
	`cache_duration` integer,
	`refreshed_at` integer NOT NULL,
	`next_refresh_at` integer,
	`failures` integer DEFAULT 0 NOT NULL,
	`last_error` text,
	`warnings` text NOT NULL
);
