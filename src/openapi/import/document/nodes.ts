import { isRecord } from '../../../core/setup/is-record.js';

/** An object in a document. Nothing in it has been validated. */
export type Node = Record<string, unknown>;

/** The entries of a value that should be an object. None if it is not. */
export function entriesOf(value: unknown): [string, unknown][] {
  return isRecord(value) ? Object.entries(value) : [];
}

/** The items of a value that should be an array. None if it is not. */
export function itemsOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** A value that should be a string, trimmed. Undefined if it is not one, or is blank. */
export function textOf(value: unknown): string | undefined {
  return (typeof value === 'string' && value.trim()) || undefined;
}

/** A description with a note of ours after it. */
export function withNote(description: unknown, note: string): string {
  const text = textOf(description);
  return text ? `${text} (${note})` : note.replace(/^./, (first) => first.toUpperCase());
}
