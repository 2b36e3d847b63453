/** Control characters other than tab and line feed, and the marks that reorder, break or hide text. */
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\p{Bidi_Control}\p{Zl}\p{Zp}\u200b\u2060\ufeff\u{e0000}-\u{e007f}]/gu;
const MAX_LINE_CHARS = 2_000;

/** Escapes whatever could drive a terminal or disguise text. Line breaks stay, and JSON keeps its value. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, toEscapes);
}

/** As `printable`, for one line of a log: line breaks are escaped too, and long text is truncated. */
export function oneLine(text: unknown): string {
  return printable(String(text).slice(0, MAX_LINE_CHARS)).replace(/[\t\n]/g, toEscapes);
}

function toEscapes(text: string): string {
  return text.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
