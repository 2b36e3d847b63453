import { parseJsonText } from '../../schema/json/parse-json-text.js';
import type { Settings } from '../settings.js';
import { repairText } from './repair-text.js';

/** A tool call's arguments, read from their text. */
export interface ReadArguments {
  readonly value: unknown;
  /** The text was not JSON as it stood. */
  readonly isRepaired: boolean;
}

/** Reads argument text as JSON with every digit kept, or else repairs it. Undefined if it is ambiguous or cut off. */
export function readArguments(text: string, settings: Settings = {}): ReadArguments | undefined {
  try {
    // Many models send no text at all to a tool that has no arguments.
    return { value: text.trim() ? parseJsonText(text) : {}, isRepaired: false };
  } catch {
    const value = settings.repair === false ? undefined : repairText(text, settings);
    return value && { value, isRepaired: true };
  }
}
