import { databaseJob } from "../database-job";
import { makeDailyBackup } from "./folder";
import { writeBackup } from "./write";

export const backupJobs = {
  backUp: databaseJob(({ db }, file: string, recipient: string | null) => writeBackup(db, file, recipient)),
  makeDailyBackup: databaseJob(makeDailyBackup),
};
