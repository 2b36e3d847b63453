/** A JSON Schema. The keywords that callers read most are typed; any other is allowed. */
export interface JsonSchema {
  type?: string | readonly string[];
  description?: string;
  properties?: { [key: string]: JsonSchema };
  required?: readonly string[];
  [keyword: string]: unknown;
}

/** Follows a reference such as `#/$defs/Order` within a document. Undefined if nothing is there. */
export function followPointer(document: unknown, reference: string): unknown {
  const steps = decodeURIComponent(reference).split('/').slice(1);
  return steps.reduce<unknown>((node, step) => {
    const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
    return node && Object.hasOwn(node, key) ? (node as Record<string, unknown>)[key] : undefined;
  }, document);
}
