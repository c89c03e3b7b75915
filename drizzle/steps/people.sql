UPDATE `blocks` SET `entry` = coalesce(`person`, `alias` || coalesce(`realm`, ''));
