ALTER TABLE `idp_settings` ADD `product` text;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `sign_out_url` text;--> statement-breakpoint
ALTER TABLE `idp_settings` ADD `doubt_quick_answers` integer;
