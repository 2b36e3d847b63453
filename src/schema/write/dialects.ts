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
  /** A `pattern` that matches one of these is described in words. Default: the list that `portable` has. */
  readonly refusedPatterns?: readonly RegExp[];
  /** An enum with a string that matches one of these is described in words. */
  readonly refusedEnumValues?: readonly RegExp[];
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

/**
 * Regular expression syntax for which some provider refuses the whole request. They compile patterns with Python's,
 * Rust's or Go's engine. Each entry names a public report of the refusal.
 */
export const REFUSED_PATTERNS: readonly RegExp[] = [
  // Lookaround (vercel/ai#21037) and named groups (pleaseai/shunt#488).
  /\(\?[^:]/,
  // Backreferences and word boundaries (xAI's and Anthropic's guides), \p{…} (BerriAI/litellm#40485),
  // \0 (router-for-me/CLIProxyAPI#6025), and \cX, which only JavaScript has.
  /\\[\dkbBpPc]/,
  // \u{…} (pleaseai/shunt#488), and half a surrogate pair, which is no character to Rust or Go.
  /\\u(\{|[dD][89a-fA-F])/,
  // A bracket inside a character class (NangoHQ/nango#7547), and the classes [] and [^].
  /\[[^\]]*\[|\[\^?\]/,
  // A count over 1,000 (Go's limit; Anthropic's guide and ggml-org/llama.cpp#26550 refuse large ones too).
  /\{(\d+,)?(?!1000\D)\d{4}/,
];

/** What OpenAI, Anthropic, Gemini, Bedrock and MCP all take in a tool that is not strict. */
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
  refusedPatterns: REFUSED_PATTERNS,
  // OpenAI's Chat Completions (musistudio/claude-code-router#686).
  perRequest: { tools: 128 },
};

/** The built-in dialects, as of December 2026. `owner/repository#number` is a report on GitHub. */
export const dialects: Readonly<Record<DialectName, Dialect>> = {
  portable,
  // From `toStrictJsonSchema` in openai 7.74.1. The formats and sizes are from its structured outputs guide.
  'openai-strict': {
    ...portable,
    name: 'openai-strict',
    strict: true,
    keywords: [...BOUNDS, ...FINER_BOUNDS, 'pattern', 'title'],
    formats: COMMON_FORMATS,
    optionals: 'null',
    recursion: 'references',
    records: 'pairs',
    // A quote, a newline or NUL (community.openai.com/t/984464), and to be safe the backslash that escapes them.
    refusedEnumValues: [/["\n\0\\]/],
    perTool: {
      depth: 10,
      properties: 5000,
      enumValues: 1000,
      characters: 120_000,
      largeEnumCharacters: 15_000,
    },
  },
  // From Anthropic's structured outputs guide and `transformJSONSchema` in its SDK 1.23.0. The narrower holds.
  'anthropic-strict': {
    ...portable,
    name: 'anthropic-strict',
    strict: true,
    keywords: ['title'],
    records: 'pairs',
    enums: 'untyped',
    perRequest: { strictTools: 20, optionalFields: 24, unionFields: 16 },
  },
  // The keywords that @google/genai lists both for JSON Schema and for the older `parameters` field.
  gemini: {
    ...portable,
    name: 'gemini',
    keywords: [...BOUNDS, 'title'],
    formats: ['date-time'],
    // microsoft/azure-devops-mcp#139.
    enums: 'strings',
    closesObjects: false,
    // vercel/ai#19000.
    bareUnions: true,
    // The empty string (Bobsilvio/ha-claude#32).
    refusedEnumValues: [/^$/],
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

/** A dialect given by name or as an object. */
export function dialectOf(dialect: DialectName | Dialect = 'portable'): Dialect {
  if (typeof dialect === 'object') return dialect;
  if (Object.hasOwn(dialects, dialect)) return dialects[dialect];
  throw new TypeError(`There is no dialect "${dialect}". Use one of ${Object.keys(dialects).join(', ')}.`);
}

/** Where null is a real value of an optional field, a dialect that requires every field takes this for "left out". */
export const LEFT_OUT = '(left out)';
