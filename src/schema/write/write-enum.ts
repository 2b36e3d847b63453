import type { JsonSchema } from '../json/json-schema.js';
import { keepsRules } from '../shape/rules.js';
import type { EnumShape } from '../shape/shape.js';
import { type Dialect, STANDARD } from './dialects.js';
import { hasHugeNumber } from './write-notes.js';

/** Writes fixed values. Those that the dialect cannot list are sent as their type, and added to `phrases`. */
export function writeEnum(values: readonly unknown[], dialect: Dialect, phrases: string[]): JsonSchema {
  const { enums } = dialect;
  const canList = (value: unknown): boolean => dialect === STANDARD || !isRefused(value, dialect);
  const goesUntyped = enums === 'untyped' || (enums === 'typed' && values.some(isCompound));
  if (goesUntyped && values.every(canList)) return { enum: values };

  const byType = new Map<string, unknown[]>();
  for (const value of values) {
    const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
    if (!byType.get(type)?.push(value)) byType.set(type, [value]);
  }
  const isDescribed = values.some((value) => value !== null && !canList(value));
  // All of them, or the model would take those that are described for the only ones.
  if (isDescribed) phrases.push(`allowed: ${values.map((value) => JSON.stringify(value)).join(', ')}`);
  const anyOf = [...byType].map(([type, ofType]): JsonSchema => {
    const typed = {
      type: ofType.every(Number.isInteger) ? 'integer' : type,
      ...(type === 'array' && { items: {} }),
    };
    return type !== 'null' && ofType.every(canList) ? { ...typed, enum: ofType } : typed;
  });
  return anyOf.length === 1 ? (anyOf[0] as JsonSchema) : { anyOf };
}

/** An enum's values, each once, without those that break its own rules: OpenAI refuses an enum that has such. */
export function validValues({ values, rules = {} }: EnumShape): unknown[] {
  return [...new Set(values)].filter((value) => keepsRules(rules, value));
}

/** Whether a value is an object or an array. */
export function isCompound(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}

function isRefused(value: unknown, { enums, refusedEnumValues = [] }: Dialect): boolean {
  if (typeof value !== 'string') return enums === 'strings' || hasHugeNumber(value);
  return refusedEnumValues.some((refused) => value.search(refused) >= 0);
}
