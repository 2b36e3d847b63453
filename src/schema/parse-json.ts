import { type ParseResult, type Parser, parserFor } from '../core/contracts/parse.js';
import type { Issue, Schema } from '../core/contracts/schema.js';
import { decode } from './decode/decode.js';
import type { Decoded, DecodeOptions } from './decode/walk.js';
import { ownShape, shapeOf } from './read/shape-of.js';
import type { Shape } from './shape/shape.js';

/** A schema's input side as a shape, whether Zod or `fromJsonSchema` made it. */
export function inputShape(schema: Schema): Shape {
  return ownShape(schema) ?? shapeOf(schema, 'input');
}

/** Parses JSON from outside with a schema, reviving the dates, bigints, sets and maps that JSON lacks. */
export function parseJson(
  schema: Schema,
  value: unknown,
  options: DecodeOptions = {},
): ParseResult | Promise<ParseResult> {
  const shape = inputShape(schema);
  return parseDecoded(decode(shape, value, { ...options, revive: true }), parserFor(schema), () =>
    decode(shape, value, { ...options, rules: true }),
  );
}

/**
 * Runs a parser once, and only on a value of the right structure. On a refusal, `withRules` decodes
 * again with constraints on, so that the sender hears of every fault and one retry can mend them all.
 */
export function parseDecoded(
  { value, issues }: Decoded,
  parse: Parser,
  withRules: () => Decoded,
): ParseResult | Promise<ParseResult> {
  if (issues.length > 0) {
    const places = new Set(issues.map(placeOf));
    return refusal([...issues, ...withRules().issues.filter((issue) => !places.has(placeOf(issue)))]);
  }
  const result = parse(value);
  return result instanceof Promise
    ? result.then((parsed) => reworded(parsed, withRules))
    : reworded(result, withRules);
}

/** A failed parse. */
export function refusal(issues: readonly Issue[]): ParseResult {
  return { success: false, error: { issues } };
}

/** Of a union or a date, and in `zod/mini` of anything, Zod says only "Invalid", and not what is wanted. */
function reworded(result: ParseResult, withRules: () => Decoded): ParseResult {
  if (result.success) return result;
  const worded = new Map(withRules().issues.map((issue) => [placeOf(issue), issue]));
  const clearer = (issue: Issue): Issue =>
    (/^Invalid( input|( ISO)? date(time)?)?$/.test(issue.message) && worded.get(placeOf(issue))) || issue;
  return refusal(result.error.issues.map(clearer));
}

function placeOf({ path }: Issue): string {
  return JSON.stringify(path);
}
