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
