import { canonical } from './canonical.js';

const MAX_LITERAL_CHARS = 200;

/** A short key that only equal parts share: the parts themselves, or their SHA-256 when they are long. */
export async function storeKey(purpose: string, ...parts: unknown[]): Promise<string> {
  const text = canonical(parts);
  if (text.length <= MAX_LITERAL_CHARS) return `${purpose}:${text}`;
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text)));
  return `${purpose}:${btoa(String.fromCharCode(...digest))}`;
}
