import { digestOf } from '../../stores/digest.js';
import { canonical } from './canonical.js';

const MAX_LITERAL_CHARS = 200;

/** A short key that only equal parts share: the parts themselves, or their SHA-256 when they are long. */
export async function storeKey(purpose: string, ...parts: unknown[]): Promise<string> {
  const text = canonical(parts);
  return `${purpose}:${text.length <= MAX_LITERAL_CHARS ? text : await digestOf(text)}`;
}
