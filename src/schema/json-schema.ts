/** A JSON Schema. The keywords that callers read most are typed; any other is allowed. */
export interface JsonSchema {
  type?: string | readonly string[];
  description?: string;
  properties?: { [key: string]: JsonSchema };
  required?: readonly string[];
  [keyword: string]: unknown;
}

/** Whether a value is an object with keys, as opposed to null, an array or a scalar. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Sets a key that may be `__proto__` without touching the prototype. */
export function put(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Text that is the same for equal JSON values, whatever the order of their keys. */
export function fingerprint(value: unknown): string {
  return JSON.stringify(value, (_key, part: unknown) => {
    if (typeof part === 'bigint') return `${part}n`;
    if (part instanceof Set || part instanceof Map) return [...part];
    return isRecord(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part;
  });
}

/** Follows a reference such as `#/$defs/Order` within a document. Undefined if nothing is there. */
export function followPointer(document: unknown, reference: string): unknown {
  const steps = decodeURIComponent(reference).split('/').slice(1);
  return steps.reduce<unknown>((node, step) => {
    const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
    return node && Object.hasOwn(node, key) ? (node as Record<string, unknown>)[key] : undefined;
  }, document);
}

/** Text as it is, and any other JSON value as JSON. */
export function asText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
