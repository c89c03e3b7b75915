ALTER TABLE `idp_settings` ADD `product` text;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `sign_out_url` text;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `doubt_quick_answers` integer;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `group_separator` text;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `sent_names` text;
