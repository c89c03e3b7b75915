CREATE TABLE `browsers` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`key_hash` text NOT NULL,
	`is_held` integer DEFAULT false NOT NULL,
	`person` text,
	`idp` text,
	`has_other_schools` integer DEFAULT false NOT NULL,
	`sweep_at` integer NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `browsers_key` ON `browsers` (`key_hash`);--> statement-breakpoint
CREATE INDEX `browsers_person` ON `browsers` (`person`);--> statement-breakpoint
CREATE INDEX `browsers_sweep` ON `browsers` (`sweep_at`);--> statement-breakpoint
CREATE TABLE `old_secrets` (
	`hash` text PRIMARY KEY NOT NULL,
	`client_id` text NOT NULL,
	`expires_at` integer NOT NULL,
	`last_used_at` integer,
	FOREIGN KEY (`client_id`) REFERENCES `clients`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `product` text;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `sign_out_url` text;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `doubt_quick_answers` integer;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `group_separator` text;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `sent_names` text;--> statement-breakpoint
ALTER TABLE `clients` ADD `access_token_format` text DEFAULT 'opaque' NOT NULL;--> statement-breakpoint
ALTER TABLE `clients` ADD `audience` text;--> statement-breakpoint
ALTER TABLE `clients` ADD `preset` text;--> statement-breakpoint
ALTER TABLE `admins` ADD `passkeys` text DEFAULT '[]' NOT NULL;--> statement-breakpoint
ALTER TABLE `backup_state` ADD `recipient` text;--> statement-breakpoint
ALTER TABLE `backup_state` ADD `key_set_at` integer;--> statement-breakpoint
ALTER TABLE `backup_state` ADD `series` text;--> statement-breakpoint
ALTER TABLE `backup_state` ADD `inherited` text;--> statement-breakpoint
ALTER TABLE `sessions` ADD `settings_version` integer;--> statement-breakpoint
ALTER TABLE `sessions` ADD `browser_id` integer;--> statement-breakpoint
CREATE INDEX `sessions_browser` ON `sessions` (`browser_id`);--> statement-breakpoint
CREATE INDEX `events_kind_id` ON `events` (`kind`);--> statement-breakpoint
CREATE INDEX `events_person` ON `events` (`person`);
