ALTER TABLE `idp_settings` ADD `sign_out_url` text;
