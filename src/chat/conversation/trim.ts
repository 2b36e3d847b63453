import type { ModelMessage } from 'ai';
import { sizeOf } from '../../tools/call/truncate.js';

/**
 * The latest messages that fit. It cuts only before a user's or a model's message, so a call stays with its
 * result. A turn that fits in part keeps its user message, because providers want one to come first.
 */
export function trim(turns: readonly (readonly ModelMessage[])[], maxChars: number): ModelMessage[] {
  const kept: ModelMessage[][] = [];
  let room = maxChars;
  for (const [question, ...rest] of turns.toReversed()) {
    if (!question) continue;
    room -= sizeOf(question);
    let start = rest.length;
    for (let index = rest.length - 1; index >= 0 && room >= 0; index--) {
      room -= sizeOf(rest[index]);
      if (room >= 0 && rest[index]?.role === 'assistant') start = index;
    }
    if (start < rest.length) kept.push([question, ...rest.slice(start)]);
    if (room < 0) break;
  }
  return kept.reverse().flat();
}
