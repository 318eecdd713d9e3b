import * as v from 'valibot';

/** Reads what a user wrote in a JSON file, or throws a message that names the wrong field. */
export function parseFields<Schema extends v.GenericSchema>(
  schema: Schema,
  written: unknown,
  what: string,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, written);
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw new Error(`${what} has a wrong "${v.getDotPath(issue)}": expected ${issue.expected}, found ${issue.received}.`);
}
