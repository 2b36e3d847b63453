import { regexes } from 'zod/v4/core';
import { isRecord } from '../../core/setup/is-record.js';
import { fingerprint } from '../json/values.js';

/** JSON Schema's simple constraints, under their own keywords. */
export interface Rules {
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  multipleOf?: number;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  format?: string;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: boolean;
  minProperties?: number;
  maxProperties?: number;
}

interface Rule<Limit> {
  words(limit: Limit): string;
  /** True too for a value of a type that the rule says nothing about. */
  holds(value: unknown, limit: Limit): boolean;
}

type Measure = (value: unknown) => number | undefined;

const itself: Measure = (value) => (typeof value === 'number' ? value : undefined);
const characters: Measure = (value) => (typeof value === 'string' ? [...value].length : undefined);
const items: Measure = (value) => (Array.isArray(value) ? value.length : undefined);
const entries: Measure = (value) => (isRecord(value) ? Object.keys(value).length : undefined);

const counted = (limit: number, unit: string): string =>
  unit ? `${limit} ${unit}${limit === 1 ? '' : 's'}` : `${limit}`;

const atLeast = (measure: Measure, unit = ''): Rule<number> => ({
  words: (limit) => `at least ${counted(limit, unit)}`,
  holds: (value, limit) => (measure(value) ?? limit) >= limit,
});

const atMost = (measure: Measure, unit = ''): Rule<number> => ({
  words: (limit) => `at most ${counted(limit, unit)}`,
  holds: (value, limit) => (measure(value) ?? limit) <= limit,
});

/** Formats that are checked. JSON Schema lets any other be a mere annotation. */
const FORMATS = new Map<string, { test(text: string): boolean }>([
  ['date', regexes.date],
  ['date-time', /* @__PURE__ */ regexes.datetime({ offset: true })],
  ['email', regexes.html5Email],
  ['uuid', regexes.guid],
  ['ipv4', regexes.ipv4],
  ['ipv6', { test: (text) => /^[\da-f:.]+$/i.test(text) && URL.canParse(`http://[${text}]`) }],
  ['uri', { test: (text) => URL.canParse(text) }],
]);

const RULES: { [Keyword in keyof Rules]-?: Rule<NonNullable<Rules[Keyword]>> } = {
  minimum: atLeast(itself),
  maximum: atMost(itself),
  exclusiveMinimum: {
    words: (limit) => `more than ${limit}`,
    holds: (value, limit) => typeof value !== 'number' || value > limit,
  },
  exclusiveMaximum: {
    words: (limit) => `less than ${limit}`,
    holds: (value, limit) => typeof value !== 'number' || value < limit,
  },
  multipleOf: {
    words: (step) => `a multiple of ${step}`,
    holds: (value, step) => typeof value !== 'number' || isMultiple(value, step),
  },
  minLength: atLeast(characters, 'character'),
  maxLength: atMost(characters, 'character'),
  pattern: {
    words: (pattern) => `matching /${pattern}/`,
    holds: (value, pattern) => typeof value !== 'string' || compilePattern(pattern).test(value),
  },
  format: {
    words: (format) => `in ${format} format`,
    holds: (value, format) => typeof value !== 'string' || (FORMATS.get(format)?.test(value) ?? true),
  },
  minItems: atLeast(items, 'item'),
  maxItems: atMost(items, 'item'),
  uniqueItems: {
    words: () => 'no duplicates',
    holds: (value) => !Array.isArray(value) || new Set(value.map(fingerprint)).size === value.length,
  },
  minProperties: atLeast(entries, 'key'),
  maxProperties: atMost(entries, 'key'),
};

function isMultiple(value: number, step: number): boolean {
  // Fractions are binary: 0.3 / 0.1 is not quite 3.
  return Number.isInteger(step)
    ? value % step === 0
    : Number.isInteger(Number((value / step).toPrecision(15)));
}

/** The keywords of `Rules`. */
export const RULE_KEYWORDS = /* @__PURE__ */ Object.keys(RULES) as (keyof Rules)[];

/** One rule as a phrase, such as "at most 5 items". */
export function ruleInWords(keyword: keyof Rules, limit: unknown): string {
  return RULES[keyword].words(limit as never);
}

/** Whether a value keeps every rule. */
export function keepsRules(rules: Rules, value: unknown): boolean {
  for (const keyword in rules) {
    if (!RULES[keyword as keyof Rules].holds(value, rules[keyword as keyof Rules] as never)) return false;
  }
  return true;
}

const MAX_COMPILED = 1000;
const compiled = new Map<string, RegExp>();

/** Compiles a pattern in Unicode mode, as JSON Schema asks, or in the looser mode that many are written for. */
export function compilePattern(pattern: string): RegExp {
  let expression = compiled.get(pattern);
  if (!expression) {
    try {
      expression = new RegExp(/\\p\{/i.test(pattern) ? withUnicodeEscapes(pattern) : pattern, 'u');
    } catch {
      expression = new RegExp(pattern);
    }
    if (compiled.size >= MAX_COMPILED) compiled.clear();
    compiled.set(pattern, expression);
  }
  return expression;
}

/** `\p{L}` works only in Unicode mode, which refuses the needless escapes of other languages, such as `\_`. */
function withUnicodeEscapes(pattern: string): string {
  return pattern.replace(
    /\\([^A-Za-z\d])/gu,
    (_, sign: string) => `\\u{${sign.codePointAt(0)?.toString(16)}}`,
  );
}
