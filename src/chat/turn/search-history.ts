import * as z from 'zod/v4';
import type { Handler } from '../../core/contracts/contract.js';
import { defineRequest } from '../../core/contracts/define.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { defineKey } from '../../core/contracts/keys.js';
import { wellFormed } from '../../schema/json/to-json.js';
import { fold, type History } from '../../stores/history.js';
import { indexOfTerm, type SearchTerm, searchTermsOf } from '../../stores/search-terms.js';

const DAY_MS = 24 * 60 * 60 * 1000;
const EXCERPT_CHARS = 1_200;

/** The history of the conversation whose model is asking. */
export const historyKey = /* @__PURE__ */ defineKey<History>('history');

/** Handled by the mediator, so that its middleware applies. With no description it is in no list of tools. */
export const SearchHistory = defineRequest({
  name: 'SearchHistory',
  input: z.object({
    text: z.string().max(200).optional().describe('A few words, all of which must appear'),
    from: z.iso.date().optional().describe('The first day to search, in UTC'),
    to: z.iso.date().optional().describe('The last day to search, in UTC'),
    limit: z.int().min(1).max(20).default(5),
  }),
  output: z.array(z.object({ conversation: z.string(), at: z.date(), excerpt: z.string() })),
  // Keeps it from a cache that was set up for the whole mediator, and may share results among callers.
  tool: { readOnly: false },
});

/** Whose history it reads comes from `ctx.caller`, which no argument can reach. */
export const searchHistory: Handler<typeof SearchHistory> = async ({ text, from, to, limit }, ctx) => {
  if (from && to && from > to) throw new MediatorError('invalid_input', '"from" must not be after "to".');
  const since = from ? new Date(from) : undefined;
  const before = to ? new Date(Date.parse(to) + DAY_MS) : undefined;
  const turns = (await ctx.get(historyKey)?.search(ctx.caller, { text, since, before, limit })) ?? [];
  return turns.map((turn) => ({
    conversation: turn.conversation,
    at: turn.at,
    excerpt: excerptOf(turn.text, searchTermsOf(text)[0]),
  }));
};

/** The part of a long text around a word. */
function excerptOf(text: string, term: SearchTerm | undefined): string {
  const index = term ? indexOfTerm(fold(text), term) : 0;
  const latestStart = text.length - EXCERPT_CHARS;
  const start = Math.max(0, Math.min(index - EXCERPT_CHARS / 3, latestStart));
  const excerpt = wellFormed(text.slice(start, start + EXCERPT_CHARS));
  return `${start > 0 ? '…' : ''}${excerpt}${start < latestStart ? '…' : ''}`;
}
