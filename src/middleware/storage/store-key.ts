import { digestOf } from '../../stores/digest.js';
import { canonical } from './canonical.js';

const MAX_LITERAL_CHARS = 200;

/** Joins parts into a key that no other parts give. Long parts are hashed with SHA-256. */
export async function storeKey(purpose: string, ...parts: unknown[]): Promise<string> {
  const text = canonical(parts);
  return `${purpose}:${text.length <= MAX_LITERAL_CHARS ? text : await digestOf(text)}`;
}
