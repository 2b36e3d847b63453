import { isRecord } from '../../core/setup/is-record.js';

/** Room kept for a marker such as "[1200 more items]". */
const MARKER = 40;
/** With less room than this, a part is left out rather than cut. */
const LEAST_USEFUL = 2 * MARKER;
/** Shared among more large fields than this, the room would leave too little of each. */
const MOST_CUT_FIELDS = 80;

/** A character that JSON may write as an escape: a control character, a quote, a backslash or a surrogate. */
const MAY_BE_ESCAPED = /[^ !#-[\]-\ud7ff]/;
const LONGEST_ESCAPE = '\\u0000'.length;
const LONGEST_NUMBER = '-0.0000012345678901234567'.length;

/** A JSON value's length as text. */
export function sizeOf(value: unknown): number {
  return JSON.stringify(value).length;
}

/** Whether a JSON value's text fits in `room` characters. Most are seen to fit without being written out. */
export function fitsIn(value: unknown, room: number): boolean {
  return sizeAtMost(value) <= room || sizeOf(value) <= room;
}

/** A quick upper bound on `sizeOf`. */
function sizeAtMost(value: unknown): number {
  if (typeof value === 'string') return value.length * (MAY_BE_ESCAPED.test(value) ? LONGEST_ESCAPE : 1) + 2;
  if (typeof value !== 'object' || value === null) return LONGEST_NUMBER;
  let size = 2;
  if (Array.isArray(value)) {
    for (const item of value) size += sizeAtMost(item) + 1;
  } else if (Object.getPrototypeOf(value) === Object.prototype) {
    for (const key in value) size += sizeAtMost(key) + sizeAtMost(value[key as keyof object]) + 2;
  } else return Infinity;
  return size;
}

/** A JSON value that fits in `room` characters, each gap marked with what is missing there. */
export function truncateJson(value: unknown, room: number): unknown {
  if (sizeOf(value) <= room) return value;
  if (Array.isArray(value)) return truncateItems(value, room);
  if (isRecord(value)) return truncateFields(Object.entries(value), room);
  // Escapes make text longer as JSON than it is, by an amount that only trying can tell.
  let text = truncateText(String(value), room);
  for (let kept = room; kept > 0 && sizeOf(text) > room; ) {
    kept = Math.floor((kept * room) / sizeOf(text)) - 2;
    text = truncateText(String(value), kept);
  }
  return text;
}

/** Text that fits in `room` characters. It is never cut inside a surrogate pair. */
export function truncateText(text: string, room: number): string {
  if (text.length <= room) return text;
  const kept = text.slice(0, Math.max(0, room - MARKER)).replace(/[\ud800-\udbff]$/, '');
  return `${kept}… [${text.length - kept.length} more characters]`;
}

function truncateItems(items: readonly unknown[], room: number): unknown[] {
  const kept = items.slice(0, countFitting(items, room - MARKER));
  if (kept.length === 0 && room - MARKER >= LEAST_USEFUL) kept.push(truncateJson(items[0], room - MARKER));
  return kept.length < items.length ? [...kept, `[${items.length - kept.length} more items]`] : kept;
}

/** Small fields, such as a total or a cursor, stay whole wherever they stand; large ones share the rest. */
function truncateFields(fields: readonly [string, unknown][], room: number): Record<string, unknown> {
  const sized = fields.map(([key, value]) => ({ key, value, label: sizeOf(key) + 2, size: sizeOf(value) }));
  const kept: typeof sized = [];
  let spare = room - MARKER;
  for (const field of sized) {
    spare -= field.label + Math.min(field.size, Math.max(LEAST_USEFUL, room / MOST_CUT_FIELDS));
    if (spare < 0) break;
    kept.push(field);
  }
  // Many small fields are a record's entries, and a few whole ones say more than many truncated ones.
  if (kept.length < sized.length)
    kept.length = Math.min(kept.length, countFitting(fields, room - MARKER) || 1);

  // From the smallest up, each field gets an equal share of what is left, so unused room goes to the larger ones.
  let left = kept.reduce((sum, { label }) => sum - label, room - MARKER);
  kept
    .toSorted((a, b) => a.size - b.size)
    .forEach((field, index) => {
      field.value = truncateJson(
        field.value,
        Math.max(LEAST_USEFUL, Math.floor(left / (kept.length - index))),
      );
      left -= sizeOf(field.value);
    });
  const entries = kept.map(({ key, value }) => [key, value]);
  if (kept.length < sized.length) entries.push(['…', `[${sized.length - kept.length} more fields]`]);
  return Object.fromEntries(entries);
}

function countFitting(parts: readonly unknown[], room: number): number {
  let left = room;
  const index = parts.findIndex((part) => {
    left -= sizeOf(part) + 1;
    return left < 0;
  });
  return index < 0 ? parts.length : index;
}
