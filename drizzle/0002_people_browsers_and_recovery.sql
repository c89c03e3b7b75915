-- Administrators are found by the same aliases as everyone else, under the IdP that their school has now.
INSERT OR IGNORE INTO `aliases` (`alias`, `person`, `idp`, `sweep_at`)
SELECT `each`.`value`, `admins`.`person`, `school`.`entity_id`, 0
FROM `admins`, json_each(`admins`.`aliases`) AS `each`, `idp_settings` AS `school`
WHERE coalesce(`school`.`former_entity_id`, `school`.`entity_id`) = `admins`.`realm` AND `school`.`replaced_by` IS NULL;--> statement-breakpoint
CREATE TABLE `browser_sids` (
	`sid` text PRIMARY KEY NOT NULL,
	`browser_id` integer NOT NULL,
	FOREIGN KEY (`browser_id`) REFERENCES `browsers`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `browser_sids_browser` ON `browser_sids` (`browser_id`);--> statement-breakpoint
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
CREATE TABLE `mismatches` (
	`name` text PRIMARY KEY NOT NULL,
	`realm` text NOT NULL,
	`holder` text NOT NULL,
	`lasting` text NOT NULL,
	`aliases` text NOT NULL,
	`seen_at` integer NOT NULL,
	`sweep_at` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `names` (
	`name` text PRIMARY KEY NOT NULL,
	`realm` text NOT NULL,
	`era` integer NOT NULL,
	`person` text,
	`turn` integer NOT NULL,
	`retired_from` text
);
--> statement-breakpoint
CREATE UNIQUE INDEX `names_person` ON `names` (`person`);--> statement-breakpoint
CREATE TABLE `people` (
	`person` text PRIMARY KEY NOT NULL,
	`realm` text NOT NULL,
	`lasting` text
);
--> statement-breakpoint
CREATE UNIQUE INDEX `people_lasting` ON `people` (`lasting`);--> statement-breakpoint
CREATE TABLE `realms` (
	`realm` text PRIMARY KEY NOT NULL,
	`lasting_kind` text,
	`former_sources` text NOT NULL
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
ALTER TABLE `admins` DROP COLUMN `aliases`;--> statement-breakpoint
ALTER TABLE `backup_state` ADD `recipient` text;--> statement-breakpoint
ALTER TABLE `backup_state` ADD `key_set_at` integer;--> statement-breakpoint
ALTER TABLE `backup_state` ADD `series` text;--> statement-breakpoint
ALTER TABLE `backup_state` ADD `inherited` text;--> statement-breakpoint
ALTER TABLE `blocks` ADD `entry` text DEFAULT '' NOT NULL;--> statement-breakpoint
ALTER TABLE `blocks` ADD `label` text;--> statement-breakpoint
ALTER TABLE `blocks` ADD `note` text;--> statement-breakpoint
ALTER TABLE `blocks` ADD `spent_in` text DEFAULT '[]' NOT NULL;--> statement-breakpoint
ALTER TABLE `sessions` ADD `settings_version` integer;--> statement-breakpoint
ALTER TABLE `sessions` ADD `browser_id` integer;--> statement-breakpoint
CREATE INDEX `sessions_browser` ON `sessions` (`browser_id`);--> statement-breakpoint
ALTER TABLE `sign_outs` ADD `is_name_made_up` integer DEFAULT false NOT NULL;--> statement-breakpoint
CREATE INDEX `events_kind_id` ON `events` (`kind`);--> statement-breakpoint
CREATE INDEX `events_person` ON `events` (`person`);--> statement-breakpoint
CREATE INDEX `aliases_person` ON `aliases` (`person`);--> statement-breakpoint
UPDATE `blocks` SET `entry` = coalesce(`person`, `alias` || coalesce(`realm`, ''));--> statement-breakpoint
-- Earlier versions wrote a metadata address, with its password, into events and into the last error.
UPDATE `events` SET
  `detail` = replace(`detail`, `sources`.`location`, '(the metadata address)'),
  `fix` = CASE WHEN instr(`fix`, `sources`.`location`) THEN NULL ELSE `fix` END
FROM `sources`
WHERE `events`.`code` = 'metadata_refresh' AND `sources`.`location` GLOB 'http*[@?]*'
  AND (instr(`detail`, `sources`.`location`) OR instr(`fix`, `sources`.`location`));
--> statement-breakpoint
UPDATE `sources` SET
  `last_error` = replace(`last_error`, `location`, '(the metadata address)'),
  `last_fix` = CASE WHEN instr(`last_fix`, `location`) THEN NULL ELSE `last_fix` END
WHERE `location` GLOB 'http*[@?]*';
--> statement-breakpoint
UPDATE `alert_state` SET
  `tracked` = replace(`tracked`, `sources`.`location`, '(the metadata address)'),
  `outboxes` = replace(`outboxes`, `sources`.`location`, '(the metadata address)')
FROM `sources`
WHERE `sources`.`location` GLOB 'http*[@?]*' AND instr(`tracked` || `outboxes`, `sources`.`location`);
