import { type ParseResult, parserFor } from '../core/parse.js';
import type { Issue, Schema } from '../core/schema.js';
import { decode } from './decode.js';
import type { Shape } from './shape.js';
import { ownShape, shapeOf } from './shape-of.js';
import type { DecodeOptions } from './walk.js';

/** A schema's input side as a shape, whether Zod or `fromJsonSchema` made it. */
export function inputShape(schema: Schema): Shape {
  return ownShape(schema) ?? shapeOf(schema, 'input');
}

/**
 * Parses JSON from outside with a schema. The decoder judges structure and revives what JSON lacks;
 * the schema then runs once, on a value of the right structure.
 */
export function parseJson(
  schema: Schema,
  value: unknown,
  options: DecodeOptions = {},
): ParseResult | Promise<ParseResult> {
  const shape = inputShape(schema);
  const decoded = decode(shape, value, { ...options, revive: true });
  if (decoded.issues.length > 0) return refusal(decoded.issues, brokenRules(shape, value, options));
  const reword = (result: ParseResult): ParseResult =>
    result.success ? result : reworded(result.error.issues, brokenRules(shape, value, options));
  const result = parserFor(schema)(decoded.value);
  return result instanceof Promise ? result.then(reword) : reword(result);
}

/** Every fault that the shape can see, so that one retry can mend them all. */
function brokenRules(shape: Shape, value: unknown, options: DecodeOptions): readonly Issue[] {
  return decode(shape, value, { ...options, rules: true }).issues;
}

function refusal(found: readonly Issue[], others: readonly Issue[]): ParseResult {
  const places = new Set(found.map(placeOf));
  return {
    success: false,
    error: { issues: [...found, ...others.filter((each) => !places.has(placeOf(each)))] },
  };
}

/** `zod/mini` says only "Invalid input", which does not tell the sender what is wanted. */
function reworded(issues: readonly Issue[], worded: readonly Issue[]): ParseResult {
  const byPlace = new Map(worded.map((issue) => [placeOf(issue), issue]));
  const clearer = (issue: Issue): Issue =>
    (/^Invalid( input)?$/.test(issue.message) && byPlace.get(placeOf(issue))) || issue;
  return { success: false, error: { issues: issues.map(clearer) } };
}

function placeOf({ path }: Issue): string {
  return JSON.stringify(path);
}
