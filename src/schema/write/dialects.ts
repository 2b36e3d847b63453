import { RULE_KEYWORDS } from '../shape/rules.js';

/** What one provider accepts in a tool's schema. Spread a built-in one to change a rule. */
export interface Dialect {
  readonly name: string;
  /** Whether the provider is asked to hold the model to the schema. A tool that cannot be is sent as `portable`. */
  readonly strict: boolean;
  /** Constraint and annotation keywords that are sent. The rest move into the description. */
  readonly keywords: readonly string[];
  readonly formats: readonly string[];
  /** `null`: every field is required, and null stands for leaving it out. */
  readonly optionals: 'omitted' | 'null';
  /** `unrolled`: written once, then left open where it recurs. In a strict dialect that ends strictness. */
  readonly recursion: 'references' | 'unrolled';
  /** `pairs`: a record is a list of `{ key, value }`. */
  readonly records: 'objects' | 'pairs';
  /** `untyped`: no `type` beside `enum`. `strings`: other values are listed in the description. */
  readonly enums: 'typed' | 'untyped' | 'strings';
  /** Whether `additionalProperties: false` is sent. Undeclared keys are refused either way. */
  readonly closesObjects: boolean;
  /** Whether `anyOf` must stand alone. What would stand beside it goes into its first option. */
  readonly bareUnions?: boolean;
  /** What one strict schema may hold. */
  readonly perTool?: Budget<'depth' | 'properties' | 'enumValues' | 'characters' | 'largeEnumCharacters'>;
  /** What one request may hold. All but `tools` count strict tools only. */
  readonly perRequest?: Budget<'tools' | 'strictTools' | 'optionalFields' | 'unionFields'>;
}

type Budget<Name extends string> = { readonly [Each in Name]?: number };

/** The names of the built-in dialects. */
export type DialectName = 'portable' | 'openai-strict' | 'anthropic-strict' | 'gemini';

const COMMON_FORMATS = ['date-time', 'time', 'date', 'duration', 'email', 'hostname', 'ipv4', 'ipv6', 'uuid'];
const BOUNDS = ['minimum', 'maximum', 'minItems', 'maxItems'];
const FINER_BOUNDS = ['exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'];

const portable: Dialect = {
  name: 'portable',
  strict: false,
  keywords: [...BOUNDS, ...FINER_BOUNDS, 'minLength', 'maxLength', 'pattern', 'title', 'default', 'examples'],
  formats: [...COMMON_FORMATS, 'uri'],
  optionals: 'omitted',
  recursion: 'unrolled',
  records: 'objects',
  enums: 'typed',
  closesObjects: true,
  perRequest: { tools: 128 },
};

/** The built-in dialects. docs/dialects.md gives the source and date of each rule. */
export const dialects: Readonly<Record<DialectName, Dialect>> = {
  portable,
  'openai-strict': {
    ...portable,
    name: 'openai-strict',
    strict: true,
    keywords: [...BOUNDS, ...FINER_BOUNDS, 'pattern', 'title'],
    formats: COMMON_FORMATS,
    optionals: 'null',
    recursion: 'references',
    records: 'pairs',
    perTool: {
      depth: 10,
      properties: 5000,
      enumValues: 1000,
      characters: 120_000,
      largeEnumCharacters: 15_000,
    },
  },
  'anthropic-strict': {
    ...portable,
    name: 'anthropic-strict',
    strict: true,
    keywords: ['title'],
    records: 'pairs',
    enums: 'untyped',
    perRequest: { strictTools: 20, optionalFields: 24, unionFields: 16 },
  },
  gemini: {
    ...portable,
    name: 'gemini',
    keywords: [...BOUNDS, 'title'],
    formats: ['date-time'],
    enums: 'strings',
    closesObjects: false,
    bareUnions: true,
    perRequest: { tools: 512 },
  },
};

/**
 * Plain JSON Schema 2020-12, for OpenAPI documents and output schemas. Unlike a provider's dialect it
 * keeps keys, tuples, formats and patterns as they are.
 */
export const STANDARD: Dialect = {
  ...portable,
  name: 'standard',
  keywords: [...RULE_KEYWORDS, 'title', 'default', 'examples'],
  recursion: 'references',
};

/** A dialect given by name or outright. */
export function dialectOf(dialect: DialectName | Dialect = 'portable'): Dialect {
  if (typeof dialect === 'object') return dialect;
  if (Object.hasOwn(dialects, dialect)) return dialects[dialect];
  throw new TypeError(`There is no dialect "${dialect}". Use one of ${Object.keys(dialects).join(', ')}.`);
}

/** Where null is a real value of an optional field, a dialect that requires every field takes this for "left out". */
export const LEFT_OUT = '(left out)';
