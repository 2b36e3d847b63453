import type { Contract } from '../core/contracts/contract.js';
import { type ArgumentsShape, argumentsShape } from './arguments-shape.js';
import type { JsonSchema } from './json/json-schema.js';
import { hasSlowRecursiveUnion } from './recursive-union.js';
import { type Examples, examplesFor } from './tool-examples.js';
import { type Dialect, type DialectName, dialectOf, dialects } from './write/dialects.js';
import { type Measures, measure } from './write/measure.js';
import { type Written, writeJsonSchema } from './write/write-json-schema.js';

/** A contract's arguments as they are described to one provider. */
export interface Advertised extends ArgumentsShape, Omit<Written, 'nonStrictReason'> {
  /** The dialect asked for, or `portable` if that one is strict and this contract cannot be. */
  readonly dialect: Dialect;
  readonly measures: Measures;
  readonly examples: Examples['examples'];
  /** False once its live targets have changed. */
  isCurrent(): boolean;
}

/** About 8,000 tokens, which every request would pay for. */
const LARGE_SCHEMA_CHARS = 32_000;

const cache = new WeakMap<Contract, WeakMap<Dialect, Advertised>>();

/** The JSON Schema that a provider is sent for a contract's arguments. Its root is always an object. */
export function toolSchema(contract: Contract, dialect?: DialectName | Dialect): JsonSchema {
  return structuredClone(advertise(contract, dialectOf(dialect)).schema);
}

/** Converts a contract's input, once per dialect. A type that cannot be sent throws, naming the contract. */
export function advertise(contract: Contract, dialect: Dialect): Advertised {
  const known = cache.get(contract)?.get(dialect);
  if (known?.isCurrent()) return known;
  const advertised = convert(contract, dialect);
  cache.set(contract, (cache.get(contract) ?? new WeakMap()).set(dialect, advertised));
  return advertised;
}

/** Whether a contract has been converted, in any dialect. If not, no model knows of it. */
export function isAdvertised(contract: Contract): boolean {
  return cache.has(contract);
}

/** A contract's portable form, in place of a strict one that it cannot have. */
export function withoutStrict(contract: Contract, reason: string): Advertised {
  const portable = advertise(contract, dialects.portable);
  return { ...portable, warnings: [`is sent non-strict, because ${reason}`, ...portable.warnings] };
}

function convert(contract: Contract, dialect: Dialect): Advertised {
  let input: ArgumentsShape;
  let written: Written;
  try {
    input = argumentsShape(contract);
    written = writeJsonSchema(input.shape, dialect);
  } catch (cause) {
    // A strict schema cannot leave its deepest levels out, so it may be too large where a portable one is not.
    if (dialect.strict) return withoutStrict(contract, (cause as Error).message);
    throw new TypeError(
      `${contract.name} cannot be a tool: ${(cause as Error).message.replace(/\.$/, '')}.`,
      { cause },
    );
  }
  const measures = measure(written.schema);
  const nonStrictReason =
    dialect.strict && (written.nonStrictReason ?? exceededStrictLimit(measures, dialect));
  if (nonStrictReason) return withoutStrict(contract, nonStrictReason);
  const seen = written.choices.map(({ current }) => current);
  const isCurrent = (): boolean => written.choices.every(({ current }, index) => current === seen[index]);
  const { examples, unfit } = examplesFor(contract, input, written.schema, dialect);
  const warnings = [...written.warnings, ...costWarnings(contract, written.schema)];
  // An example that names a target fits only while that target is there, which is nobody's mistake.
  for (const index of written.choices.length === 0 ? unfit : [])
    warnings.push(`tool.examples[${index}] is not sent, because it does not fit the tool's JSON Schema`);
  return { ...input, ...written, warnings, examples, dialect, measures, isCurrent };
}

function costWarnings({ input }: Contract, schema: JsonSchema): string[] {
  const warnings = [];
  const { length } = JSON.stringify(schema);
  if (length > LARGE_SCHEMA_CHARS)
    warnings.push(
      `its schema has ${length} characters, too large for a prompt. Narrow its input, or split it`,
    );
  if (input && hasSlowRecursiveUnion(input))
    warnings.push(
      'has a recursive z.union, which takes Zod twice as long with each level. Use z.discriminatedUnion',
    );
  return warnings;
}

function exceededStrictLimit(measures: Measures, { name, perTool, perRequest }: Dialect): string | undefined {
  const limits: Partial<Measures> = { ...perRequest, ...perTool };
  const over = (Object.keys(measures) as (keyof Measures)[]).find(
    (each) => measures[each] > (limits[each] ?? Infinity),
  );
  return over && `its ${over} (${measures[over]}) is over ${name}'s limit of ${limits[over]}`;
}
