import { type Contract, toolOptionsOf } from '../../core/contracts/contract.js';

/**
 * A result in which to look for values. Many existing tools answer with JSON as text. That is parsed only if all
 * of it is trusted, or an outsider's text could pose as a trusted field.
 */
export function readResult(contract: Contract | undefined, value: unknown): unknown {
  const isTrusted = contract && toolOptionsOf(contract).trusted === true;
  return isTrusted && typeof value === 'string' ? parsedIfJson(value) : value;
}

/** The object or list that a text spells, or else the text. */
export function parsedIfJson(text: string): unknown {
  try {
    return /^\s*[[{]/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}
