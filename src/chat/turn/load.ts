import type { StoredTurn } from '../../stores/history.js';
import { type Address, Turn } from './turn.js';

/** Reads the latest turns of a conversation, oldest first, without those that were replaced. Default: all. */
export async function loadTurns(address: Address, maxTurns?: number): Promise<Turn[]> {
  const { history, caller, id } = address;
  if (maxTurns === undefined) return current(address, await history.read(caller, id));
  // Replaced turns take up part of what is read, so it may take more than one try to find enough.
  for (let count = maxTurns; ; count *= 2) {
    const stored = await history.read(caller, id, count);
    const turns = current(address, stored);
    if (turns.length >= maxTurns || stored.length !== count) return turns.slice(-maxTurns);
  }
}

function current(address: Address, stored: readonly StoredTurn[]): Turn[] {
  const turns: Turn[] = [];
  let replacedFrom = Number.POSITIVE_INFINITY;
  for (const each of stored.toReversed()) {
    if (each.number >= replacedFrom) continue;
    const turn = Turn.restore(address, each);
    replacedFrom = turn.details.replaces ?? turn.number;
    // Without a lease, two processes' turns can overlap and leave an earlier one waiting.
    if (turns.length > 0 && turn.state === 'waiting') turn.state = 'unfinished';
    turns.push(turn);
  }
  return turns.reverse();
}
