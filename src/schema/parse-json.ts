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
 * again with constraints on, so that the sender hears of every issue and one retry can fix them all.
 */
export function parseDecoded(
  { value, issues }: Pick<Decoded, 'value' | 'issues'>,
  parse: Parser,
  withRules: () => Decoded,
): ParseResult | Promise<ParseResult> {
  if (issues.length > 0) {
    const paths = new Set(issues.map(pathKey));
    return refusal([...issues, ...withRules().issues.filter((issue) => !paths.has(pathKey(issue)))]);
  }
  const result = parse(value);
  return result instanceof Promise
    ? result.then((parsed) => withClearerMessages(parsed, withRules))
    : withClearerMessages(result, withRules);
}

/** A failed parse. */
export function refusal(issues: readonly Issue[]): ParseResult {
  return { success: false, error: { issues } };
}

/** Replaces Zod's bare "Invalid" (for a union or a date, and for anything in `zod/mini`) with what was expected. */
function withClearerMessages(result: ParseResult, withRules: () => Decoded): ParseResult {
  if (result.success) return result;
  const ownIssues = new Map(withRules().issues.map((issue) => [pathKey(issue), issue]));
  const clearer = (issue: Issue): Issue =>
    (/^Invalid( input|( ISO)? date(time)?)?$/.test(issue.message) && ownIssues.get(pathKey(issue))) || issue;
  return refusal(result.error.issues.map(clearer));
}

function pathKey({ path }: Issue): string {
  return JSON.stringify(path);
}
