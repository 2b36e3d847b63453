import type { Contract } from '../../core/contracts/contract.js';
import { randomId } from '../../core/text/random-id.js';
import { encode } from '../../stores/codec.js';
import type { Store } from '../../stores/store.js';
import { storeKey } from '../storage/store-key.js';

/** What cached results can be invalidated by: their contract, or a tag. */
export type Label = Contract | string;

/** A label's current generation, as stored. */
export interface Generation {
  readonly key: string;
  readonly token: string;
}

/**
 * A label's generation is a random token that is part of the key of each result with that label. Deleting the
 * token makes them all unreachable at once, even one that is still being computed. If the store evicts a token,
 * that only causes misses.
 */
export async function generationOf(store: Store, label: Label, ttlMs: number): Promise<Generation> {
  const key = await keyOf(label);
  const current = await store.get(key);
  if (current !== undefined) return { key, token: current };
  const token = encode(randomId());
  return { key, token: (await store.add(key, token, ttlMs)) ? token : ((await store.get(key)) ?? token) };
}

/** Makes every result with this label unreachable. */
export async function endGeneration(store: Store, label: Label): Promise<void> {
  await store.delete(await keyOf(label));
}

function keyOf(label: Label): Promise<string> {
  if (typeof label === 'string') return storeKey('cache-tag', label);
  if (label?.kind) return storeKey('cache-contract', label.name);
  throw new TypeError(`cache: expected a contract or a tag, which is a string, not ${typeof label}.`);
}
