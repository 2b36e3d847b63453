import type { ModelMessage } from 'ai';
import type { Turn } from '../turn/turn.js';
import { costOf } from './cost.js';

/** How much of the earlier turns a model may read. */
export interface HistoryLimits {
  readonly maxHistoryTurns: number;
  readonly maxHistoryChars: number;
}

/** The part of the earlier turns that a model reads. */
export interface Trimmed {
  readonly messages: ModelMessage[];
  /** The number of the first turn in it. */
  readonly from: number | undefined;
}

/** A cut goes down to this share of the limits, so that the next turns need none. */
const SHARE_AFTER_CUT = 0.75;

/**
 * The earlier turns that fit. Providers cache a prompt by its start, so the start stays at `from`, where it
 * was last time, until a limit is passed. Then it moves by a block of turns.
 */
export function trim(earlier: readonly Turn[], from: number | undefined, limits: HistoryLimits): Trimmed {
  const turns = earlier
    .filter(({ number }) => number >= (from ?? 0))
    .map(({ number, messages }) => ({ number, messages, cost: costOf(messages) }));
  const latest = turns.at(-1);
  if (!latest || limits.maxHistoryTurns === 0) return { messages: [], from };

  const costs = turns.map(({ cost }) => cost);
  const allFit = countThatFit(costs, limits, 1) === turns.length;
  const count = allFit ? turns.length : countThatFit(costs, limits, SHARE_AFTER_CUT);
  if (count === 0) return { messages: endOf(latest.messages, limits.maxHistoryChars), from: latest.number };
  const kept = turns.slice(-count);
  return { messages: kept.flatMap(({ messages }) => messages), from: kept[0]?.number };
}

/** How many of the latest turns fit in a share of the limits. */
function countThatFit(costs: readonly number[], limits: HistoryLimits, share: number): number {
  let room = limits.maxHistoryChars * share;
  let count = 0;
  for (const cost of costs.toReversed()) {
    room -= cost;
    if (room < 0 || count >= limits.maxHistoryTurns * share) break;
    count++;
  }
  return count;
}

/**
 * As much of one long turn as fits: the user's message, which providers want first, and the last steps.
 * It cuts only before a model's message, so a call stays with its result.
 */
function endOf(turn: readonly ModelMessage[], maxChars: number): ModelMessage[] {
  const question = turn.slice(0, 1);
  let room = maxChars - costOf(question);
  let start = turn.length;
  for (let index = turn.length - 1; index > 0 && room >= 0; index--) {
    room -= costOf(turn.slice(index, index + 1));
    if (room >= 0 && turn[index]?.role === 'assistant') start = index;
  }
  return start < turn.length ? [...question, ...turn.slice(start)] : [];
}
