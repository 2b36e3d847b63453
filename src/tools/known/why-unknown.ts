import { isRecord } from '../../schema/json/values.js';
import { truncateText } from '../call/truncate.js';
import type { Evidence, ToolResult } from './evidence.js';
import { someLeaf, valuesAt } from './values-at.js';
import { wholeValueTest } from './whole-value.js';

const SHOWN_VALUE_CHARS = 100;
const LISTED_VALUES = 5;
const NOWHERE = 'was not seen in what the user wrote, or in any result';

/** Where a value may have been seen. */
interface Sources {
  readonly userText: readonly string[];
  /** Newest first. It is read only as far as it takes to find each value. */
  readonly chat: Iterable<Evidence>;
}

/** Why a person must be asked about these fields of an input, or undefined if all their values are known. */
export function whyUnknown(input: unknown, paths: readonly string[], sources: Sources): string | undefined {
  const guarded = paths.flatMap((path) =>
    [...new Set(valuesAt(input, path))].map((value) => ({ path, value })),
  );
  if (guarded.length === 0) return `There is no value to check in "${paths.join('" or "')}".`;
  const reasons: string[] = [];
  for (const { path, value } of guarded) {
    const origin = isRecord(value) ? 'is not a single value' : unknownOrigin(value, sources);
    if (!origin) continue;
    if (reasons.length === LISTED_VALUES) return `${reasons.join(' ')} There are more such values.`;
    reasons.push(`${path}: ${truncateText(JSON.stringify(value), SHOWN_VALUE_CHARS)} ${origin}.`);
  }
  return reasons.length > 0 ? reasons.join(' ') : undefined;
}

/** Where a value was seen, in words, or undefined if it is known. */
function unknownOrigin(value: unknown, { userText, chat }: Sources): string | undefined {
  const isIn = wholeValueTest(String(value));
  if (userText.some(isIn)) return undefined;
  const mentions = (json: unknown): boolean => someLeaf(json, (leaf) => isIn(String(leaf)));
  // A tool may tidy what it was given, as by taking the spaces out of an IBAN, and that is still an echo.
  const bare = lettersAndDigits(value);
  const echoes = (input: unknown): boolean =>
    mentions(input) || someLeaf(input, (leaf) => lettersAndDigits(leaf) === bare);
  let inResult: string | undefined;
  let elsewhere: string | undefined;
  for (const each of chat) {
    if (each.kind === 'user' && isIn(each.text)) return undefined;
    if (each.kind === 'other' && !inResult && mentions(each.value))
      elsewhere = `was seen only in ${each.source}`;
    if (each.kind !== 'result' || !mentions(each.value)) continue;
    if (echoes(each.input)) elsewhere = `was only repeated by ${each.toolName} from its own arguments`;
    else if (vouchesFor(each, value)) return undefined;
    else inResult = `came from a result of ${each.toolName}, where it is not a trusted value`;
  }
  return inResult ?? elsewhere ?? NOWHERE;
}

function lettersAndDigits(value: unknown): string {
  return String(value)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Whether a value is the whole of a trusted field in a result. */
function vouchesFor({ contract, input, value: result }: ToolResult, value: unknown): boolean {
  const trusted = (contract?.tool || undefined)?.trusted;
  if (!trusted || input === undefined) return false;
  // A result that has a note for the model travels as `{ result, note }`.
  const hasNote = isRecord(result) && Object.keys(result).sort().join() === 'note,result';
  const isOwnNote = trusted !== true && trusted.some((path) => /^(note|result)(\.|$)/.test(path));
  const json = hasNote && !isOwnNote ? result.result : result;
  const fields = trusted === true ? [json] : trusted.flatMap((path) => valuesAt(json, path));
  return someLeaf(fields, (leaf) => leaf === value);
}
