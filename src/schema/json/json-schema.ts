/** A JSON Schema. The keywords that callers read most are typed; any other is allowed. */
export interface JsonSchema {
  type?: string | readonly string[];
  description?: string;
  properties?: { [key: string]: JsonSchema };
  required?: readonly string[];
  [keyword: string]: unknown;
}

/** One object of a JSON Schema from outside, whose keywords may hold anything. */
export type SchemaObject = Record<string, unknown>;

/** Follows a reference such as `#/$defs/Order` within a document. Undefined if nothing is there. */
export function followPointer(document: unknown, reference: string): unknown {
  return pointerSteps(reference).reduce<unknown>(
    (node, key) => (node && Object.hasOwn(node, key) ? (node as SchemaObject)[key] : undefined),
    document,
  );
}

/** The keys that a JSON Pointer in a URL fragment leads through. */
export function pointerSteps(reference: string): string[] {
  const steps = decodeURIComponent(reference).split('/').slice(1);
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}
