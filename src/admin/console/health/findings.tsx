import type { Finding } from "../../../operations/health/findings";
import { FixControl } from "../frame/fix";
import { Form } from "../frame/forms";
import { Badge, Row, Rows } from "../frame/parts";

export const METADATA_SENT = "/health/metadata-sent";

const BADGES = {
  ok: <Badge tone="good">OK</Badge>,
  off: <Badge tone="neutral">Off</Badge>,
  warning: <Badge tone="warning">Warning</Badge>,
  error: <Badge tone="bad">Error</Badge>,
};

export const Findings = ({ findings }: { findings: Finding[] }) => (
  <Rows>
    {findings.map(({ level, off, message, advice, action }) => (
      <Row title={message} aside={BADGES[off ? "off" : level]}>
        {advice && (
          <>
            <p>{advice}</p>
            {action?.values?.metadata_sent ? (
              <Form action={METADATA_SENT} button="This is done" buttonStyle="small quiet" />
            ) : (
              <FixControl fix={action} />
            )}
          </>
        )}
      </Row>
    ))}
  </Rows>
);
