import { type ParseResult, parserFor } from '../../core/contracts/parse.js';
import type { Schema } from '../../core/contracts/schema.js';
import { isRecord } from '../../core/setup/is-record.js';
import { decode } from '../../schema/decode/decode.js';
import { parseJson, refusal } from '../../schema/parse-json.js';
import { filesIn } from './files.js';
import { acceptedShape, isJsonOnly } from './inspect-shape.js';

/** Parses an input as it is sent: JSON, which is not repaired, with any files beside it. */
export function parseInput(schema: Schema | undefined, sent: unknown): ParseResult | Promise<ParseResult> {
  if (!schema) return { success: true, data: undefined };
  if (sent === undefined || sent instanceof Blob) return parserFor(schema)(sent);
  const files = filesIn(sent);
  if (isJsonOnly(schema) && Object.keys(files).length === 0) return parseJson(schema, sent);
  const { value, issues } = decode(acceptedShape(schema), sent, { revive: true });
  const otherIssues = issues.filter(({ path }) => !Object.hasOwn(files, path[0] ?? ''));
  if (otherIssues.length > 0) return refusal(otherIssues);
  return parserFor(schema)(isRecord(value) ? { ...value, ...files } : value);
}
