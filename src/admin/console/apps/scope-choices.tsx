import { describeScopes } from "../../../oidc/scopes";
import type { ClientView } from "../../../operations/apps/apps";
import { claimCatalog } from "../../../own-claims/store";
import { useDesk } from "../frame/context";
import { Checkbox, LinesField } from "../frame/forms";

type Chosen = Pick<ClientView, "scopes" | "withheld_claims" | "group_patterns">;

function Withheld({ claims, chosen }: { claims: string[]; chosen: string[] }) {
  const withheld = claims.filter((claim) => chosen.includes(claim));
  if (claims.length < 2 && withheld.length === 0) return null;
  return (
    <details class="narrowing" open={withheld.length > 0}>
      <summary>Withhold some of this</summary>
      {claims.map((claim) => (
        <Checkbox
          name="withheld_claims"
          value={claim}
          label="Withhold"
          hint={<code>{claim}</code>}
          checked={withheld.includes(claim)}
        />
      ))}
    </details>
  );
}

const GroupFilter = ({ patterns }: { patterns: string[] }) => (
  <div class="narrowing">
    <LinesField
      name="group_patterns"
      label="Only these groups"
      hint="One on each line. * stands for anything, as in Klass-*. If empty, the app is told of all the person's groups."
      values={patterns}
    />
  </div>
);

/** What narrows a scope is shown only while that scope is ticked. */
export function ScopeChoices({ scopes, withheld_claims, group_patterns }: Chosen) {
  const catalog = claimCatalog(useDesk().operator.db);
  return (
    <fieldset>
      <legend>What the app may know and do</legend>
      <p class="hint">
        Many pupils are children. Allow only what the app needs. The app asks for each by the short name
        beside it, which is called a scope.
      </p>
      {describeScopes(catalog).map(([scope, description]) => (
        <div class="scope">
          <Checkbox
            name="scopes"
            value={scope}
            label={description}
            hint={<code>{scope}</code>}
            checked={scopes.includes(scope)}
            fixed={scope === "openid"}
          />
          {scope === "groups" && <GroupFilter patterns={group_patterns} />}
          <Withheld
            claims={catalog.filter((claim) => claim.scope === scope).map(({ name }) => name)}
            chosen={withheld_claims}
          />
        </div>
      ))}
    </fieldset>
  );
}
