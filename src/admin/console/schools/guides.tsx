// What to do in each product, from the table of products.
import type { ComponentChildren } from "preact";
import type { Product } from "../../../federation/products";
import { Facts } from "../frame/parts";
import { ServiceDetails } from "./service-details";

/** With the product's own names for menus and fields in bold. */
export const Words = ({ text }: { text: string }) => (
  <>{text.split(/[“”]/).map((part, index) => (index % 2 === 1 ? <b>{part}</b> : part))}</>
);

const Paragraphs = ({ texts }: { texts: (string | undefined)[] }) => (
  <>
    {texts.map(
      (text) =>
        text && (
          <p>
            <Words text={text} />
          </p>
        ),
    )}
  </>
);

export const Steps = ({ steps }: { steps: Record<string, ComponentChildren> }) => (
  <ol class="steps">
    {Object.entries(steps).map(
      ([title, content]) =>
        content && (
          <li>
            <h3>{title}</h3>
            {content}
          </li>
        ),
    )}
  </ol>
);

/** All that a first sign-in needs. */
export function FirstSteps({ product }: { product: Product }) {
  const { create, identifier, names, users } = product.advice;
  return (
    <Steps
      steps={{
        "Add an application": <Paragraphs texts={[create]} />,
        "Tell it about this server": <ServiceDetails product={product} />,
        "Say what to send": <Paragraphs texts={[names, identifier]} />,
        "Let people in": users && <Paragraphs texts={[users]} />,
      }}
    />
  );
}

export function LaterSteps({ product: { advice } }: { product: Product }) {
  return (
    <>
      <h3>Groups</h3>
      <Paragraphs texts={[advice.groups, advice.groupNames]} />
      <h3>Roles</h3>
      <p>
        If the school sends no roles, make them from groups. Run a test sign-in as a teacher, and its report
        offers to count her group as teachers.
      </p>
      {advice.twoFactor && <h3>Two factors</h3>}
      <Paragraphs texts={[advice.twoFactor]} />
    </>
  );
}

/** They appear on the school's own pages, so no report can show them. */
export const ProductErrors = ({ product: { label, errors } }: { product: Product }) =>
  errors && (
    <details class="step">
      <summary>If you get stuck at {label}</summary>
      <Facts
        facts={Object.fromEntries(
          Object.entries(errors).map(([error, text]) => [error, <Words text={text} />]),
        )}
      />
    </details>
  );
