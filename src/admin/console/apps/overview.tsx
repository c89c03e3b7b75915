// The first tab of an app's page: does it work, and what to paste where.
import { type ClientView, requireClient } from "../../../operations/apps/apps";
import { PRESETS, SECRET_PLACEHOLDER, stepsFor } from "../../../operations/apps/presets/presets";
import { schoolOptions } from "../../../operations/apps/school-names";
import { signInHealth } from "../../../operations/health/status";
import { PATHS } from "../../../paths";
import { appendQuery } from "../../../urls";
import { Usage } from "../activity/usage";
import { useDesk } from "../frame/context";
import { linkTo } from "../frame/desk";
import { Card, CopyField } from "../frame/parts";
import { LatestCause, LatestSignIns, STATE_BADGES } from "../health/health-of";

const DeveloperSettings = ({ app }: { app: ClientView }) => (
  <Card
    title="For the app's developer"
    lead={
      <>
        Send them these, and the address of the <a href={app.issuer + PATHS.swagger}>API documentation</a>.
      </>
    }
  >
    <CopyField label="Issuer" value={app.issuer} />
    <CopyField label="Discovery URL" value={app.issuer + PATHS.discovery} />
    <CopyField label="Client id" value={app.client_id} />
    {app.redirect_uris.map((uri) => (
      <CopyField label="Redirect URI" value={uri} />
    ))}
    {app.type === "service" ? (
      <CopyField label="Introspection" value={app.issuer + PATHS.introspection} />
    ) : (
      <CopyField label="Scopes" value={app.scopes.join(" ")} />
    )}
    {app.access_token_format === "jwt" && <CopyField label="JWT audience" value={app.audience ?? ""} />}
    {app.type !== "service" && (
      <details class="step">
        <summary>If the app asks for each address</summary>
        <CopyField label="Authorization" value={app.issuer + PATHS.authorization} />
        <CopyField label="Token" value={app.issuer + PATHS.token} />
        <CopyField label="UserInfo" value={app.issuer + PATHS.userinfo} />
        <CopyField label="Keys (JWKS)" value={app.issuer + PATHS.jwks} />
        <CopyField label="Sign-out" value={app.issuer + PATHS.logout} />
      </details>
    )}
  </Card>
);

const withCode = (text: string) =>
  text.split("`").map((part, index) => (index % 2 ? <code>{part}</code> : part));

function PresetSteps({ app, product }: { app: ClientView; product: string }) {
  const desk = useDesk();
  const secret = desk.notice?.secret?.value;
  const steps = stepsFor(app.issuer, requireClient(desk.operator, app.client_id), secret);
  const withoutSecret = (
    <>
      <code>{SECRET_PLACEHOLDER}</code> stands for the secret, which was shown once. If it is lost,{" "}
      <a href={linkTo(desk, "/app", { id: app.client_id, tab: "advanced" })}>replace it</a>.
    </>
  );
  return (
    <Card title={`Set up ${product}`} lead={!secret && withoutSecret}>
      <ol class="steps setup">
        {steps.map(({ text, fields = {}, code }) => (
          <li>
            <p>{withCode(text)}</p>
            {Object.entries(fields).map(([label, value]) => (
              <CopyField label={label} value={value} />
            ))}
            {code && (
              <div class="snippet">
                <pre>{code}</pre>
                <button type="button" class="small quiet button" data-copy={code} hidden>
                  Copy
                </button>
              </div>
            )}
          </li>
        ))}
      </ol>
    </Card>
  );
}

function LaunchLinks({ url, idps }: { url: string; idps: string[] }) {
  const schools = idps.length > 1 ? schoolOptions(useDesk().operator, idps) : [];
  return (
    <Card title="For school portals" lead="A link that opens the app and starts its sign-in.">
      <CopyField label="Launch link" value={url} />
      {schools.map(({ entityId, name }) => (
        <CopyField label={`For ${name}`} value={appendQuery(url, { idp: entityId })} />
      ))}
      {idps.length === 0 && (
        <p class="hint">
          To spare people the choice of school, add <code>?idp=</code> and the school's entity ID.
        </p>
      )}
    </Card>
  );
}

const Untried = ({ app: { app_url, name } }: { app: ClientView }) => (
  <Card title="Health" aside={STATE_BADGES.untried}>
    <p class="muted">
      Enter the values below in the app. Then{" "}
      {app_url ? (
        <a href={app_url} target="_blank" rel="noreferrer">
          open {name}
        </a>
      ) : (
        "open it"
      )}{" "}
      and sign in, and this page will say how it went.
    </p>
  </Card>
);

function Health({ app }: { app: ClientView }) {
  const subject = { kind: "app", id: app.client_id } as const;
  const health = signInHealth(useDesk().operator, subject);
  if (!health.last_success && !health.last_failure) return <Untried app={app} />;
  return (
    <Card title="Health" aside={STATE_BADGES[health.state]} lead={<LatestSignIns {...health} />}>
      <LatestCause subject={subject} health={health} />
    </Card>
  );
}

export function Overview({ app }: { app: ClientView }) {
  const product = PRESETS.get(app.preset ?? "")?.name;
  return (
    <>
      {app.type !== "service" && <Health app={app} />}
      {product ? <PresetSteps app={app} product={product} /> : <DeveloperSettings app={app} />}
      {app.launch_url && <LaunchLinks url={app.launch_url} idps={app.idps} />}
      {app.type !== "service" && <Usage app={app.client_id} />}
    </>
  );
}
