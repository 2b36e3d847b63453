import { toolOptionsOf } from '../../core/contracts/contract.js';
import { isRecord } from '../../core/setup/is-record.js';
import { truncateText } from '../call/truncate.js';
import type { Evidence, ToolResult } from './evidence.js';
import { isTidied, spellingsOf } from './spellings.js';
import { guardedValuesAt, someKeyOrLeaf, someLeaf, valuesAt } from './values-at.js';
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
    [...new Set(guardedValuesAt(input, path))].map((value) => ({ path, value })),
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
  const tests = spellingsOf(value).map(wholeValueTest);
  const isIn = (text: string): boolean => tests.some((test) => test(text));
  if (userText.some(isIn)) return undefined;
  const isMention = (part: unknown): boolean => part === value || isIn(String(part));
  const mentions = (json: unknown): boolean => someKeyOrLeaf(json, isMention);
  const echoes = (input: unknown): boolean =>
    someKeyOrLeaf(input, (part) => isMention(part) || isTidied(part, value));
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

/** Whether a value is the whole of a trusted field in a result. A blank one is no value, though many fields hold it. */
function vouchesFor({ contract, input, value: result }: ToolResult, value: unknown): boolean {
  const trusted = contract && toolOptionsOf(contract).trusted;
  if (!trusted || input === undefined || !String(value).trim()) return false;
  const json = withoutNote(result);
  const fields = trusted === true ? [json] : trusted.flatMap((path) => valuesAt(json, path));
  return someLeaf(fields, (leaf) => leaf === value);
}

/**
 * A result that has a note for the model travels as `{ result, note }`, unless it is text. Taken for the tool's own
 * fields, those would let `trusted: ['result']` vouch for all of it, and an outsider's long text can cause a note.
 */
function withoutNote(json: unknown): unknown {
  const hasNote = isRecord(json) && Object.keys(json).sort().join() === 'note,result';
  return hasNote && typeof json.result !== 'string' ? json.result : json;
}
