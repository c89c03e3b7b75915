import type { Finding } from "../../../operations/health/findings";
import { FixControl } from "../frame/fix";
import { Form } from "../frame/forms";
import { Badge, Row, Rows } from "../frame/parts";

export const METADATA_SENT = "/health/metadata-sent";
export const RESUME_PRUNING = "/health/resume-pruning";

const BADGES = {
  ok: <Badge tone="good">OK</Badge>,
  off: <Badge tone="neutral">Off</Badge>,
  warning: <Badge tone="warning">Warning</Badge>,
  error: <Badge tone="bad">Error</Badge>,
};

function Remedy({ fix }: { fix: Finding["action"] }) {
  const button = (path: string, label: string) => (
    <Form action={path} button={label} buttonStyle="small quiet" />
  );
  if (fix?.values?.metadata_sent) return button(METADATA_SENT, "This is done");
  if (fix?.values?.resume_pruning) return button(RESUME_PRUNING, "Delete them when they are old");
  return <FixControl fix={fix} />;
}

export const Findings = ({ findings }: { findings: Finding[] }) => (
  <Rows>
    {findings.map(({ level, off, message, advice, action }) => (
      <Row title={message} aside={BADGES[off ? "off" : level]}>
        {advice && (
          <>
            <p>{advice}</p>
            <Remedy fix={action} />
          </>
        )}
      </Row>
    ))}
  </Rows>
);
