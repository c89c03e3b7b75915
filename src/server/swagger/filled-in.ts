interface Field {
  examples?: unknown[];
}

export interface Fillable {
  parameters: { name: string; schema: Field }[];
  requestBody?: { content: Record<string, { schema: { properties?: Record<string, Field> } }> };
}

const FORM = "application/x-www-form-urlencoded";

/**
 * Sets what the fields of Try it out begin with. Left to itself, Swagger UI ignores the examples in a parameter's
 * schema, and sends the word "string" in each form field that has none.
 */
export function filledIn<T extends Fillable>(operation: T, values: Record<string, string> = {}): T {
  const first = (name: string, { examples }: Field) => values[name] ?? examples?.[0];
  const parameters = operation.parameters.map((parameter) => ({
    ...parameter,
    example: first(parameter.name, parameter.schema),
  }));
  const form = operation.requestBody?.content[FORM]?.schema;
  if (!form) return { ...operation, parameters };
  const fields = Object.entries(form.properties ?? {}).map(([name, field]) => [
    name,
    { ...field, examples: [first(name, field) ?? ""] },
  ]);
  const schema = { ...form, properties: Object.fromEntries(fields) };
  return { ...operation, parameters, requestBody: { content: { [FORM]: { schema } } } };
}
