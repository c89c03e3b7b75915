import { PRODUCTS, type Product } from "../../../federation/products";
import { settingsOf } from "../../../instance/settings";
import { PATHS } from "../../../paths";
import { useDesk } from "../frame/context";
import { CopyField } from "../frame/parts";

export const MetadataLink = () => (
  <a href={settingsOf(useDesk().operator.db).url + PATHS.metadata} download="appproxy-metadata.xml">
    download this server's metadata
  </a>
);

/** In the order, and under the names, of the other side's own form. */
export function ServiceValues({ labels }: { labels: Product["fields"] }) {
  const { url, entity_id } = settingsOf(useDesk().operator.db);
  const values = {
    entityId: entity_id,
    metadata: url + PATHS.metadata,
    acs: url + PATHS.acs,
    slo: url + PATHS.slo,
  };
  return (
    <div class="details">
      {Object.entries(labels).map(([name, label]) => (
        <CopyField label={label} value={values[name as keyof typeof values]} />
      ))}
    </div>
  );
}

/** What an IdP or a federation must be told about this server. */
export const ServiceDetails = ({ product: { fields } = PRODUCTS.other }: { product?: Product }) => (
  <>
    <p>
      {!fields.metadata && "Paste each value into the field of that name."}
      {fields.metadata && (
        <>
          Give it this address, or <MetadataLink />.{" "}
          {fields.acs && "If it cannot read metadata, paste the other three."}
        </>
      )}
    </p>
    <ServiceValues labels={fields} />
  </>
);
