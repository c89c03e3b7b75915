import type { Context } from "../../../context";
import { checkedSchools, describeRefused } from "../../people/mismatches";
import { alerting, type Issue, warning } from "../findings";

export const mismatchIssues = (context: Context): Issue[] =>
  checkedSchools(context)
    .filter(({ refused }) => refused > 0)
    .map((school) =>
      alerting(
        `mismatch:${school.idp}`,
        warning(
          describeRefused(school),
          'Ask who was refused. If their account was re-created, use "user same-person NAME". If the name was given ' +
            'to someone new, use "user retire NAME". If the school has a new directory, use "idp update ENTITY_ID ' +
            '--relearn-identifiers". The console has all three under People.',
          { action: "find_person" },
        ),
      ),
    );
