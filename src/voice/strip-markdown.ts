/** Marks that count only at the start of a line: quotes, then a heading or a bullet with its checkbox. >5 is no quote. */
const LINE_MARKS = /^(?:\s|>(?![\d=]))*(?:#{1,6}\s|[-+*]\s+(?:\[[ xX]\]\s)?)?/;
/** A line that only gives the address of a link. */
const LINK_DEFINITION = /^\s*\[[^\]]+\]:\s*(?:https?:|\/)/;

/** Each mark is matched without its partner, which may be in another sentence. */
const INLINE_MARKS: readonly [RegExp, string][] = [
  // Links, images and footnotes. Their text stays, and 5[1] does not become 51.
  [/(?<=\w)\[/g, ' ['],
  [/\]\((?:[^()]|\([^()]*\))*\)|\[\^[^\]]*\]|!?\[/g, ''],
  [/\]/g, ' '],
  [/<(https?:[^\s<>]*)>/g, '$1'],
  [/<\/?(?:a|b|br|code|del|em|i|li|ol|p|strong|sub|sup|u|ul)(?:\s[^<>]*)?\/?>/gi, ' '],
  [/\\(?=[!-/:-@[-`{-~])/g, ''],
  [/`+|~~|\s#+\s*$/g, ''],
  // Emphasis. The stars of 2 * 3, 2*x and 2**3 stay, and so does the underscore of order_id.
  [/(\s\*\s|(?<=\w)\*(?=\w)|(?<=\d)\*\*(?=\d))|\*+/g, '$1'],
  [/(?<![\p{L}\p{N}])_+|_+(?![\p{L}\p{N}])/gu, ''],
  // A table's row is read as a list.
  [/^\s*\||\|\s*$/g, ''],
  [/\s*\|\s*/g, ', '],
  // The entities that models write.
  [/&nbsp;/g, ' '],
  [/&lt;/g, '<'],
  [/&gt;/g, '>'],
  [/&amp;/g, '&'],
];

/** A line of Markdown, or a sentence from one, as the words to say. */
export function stripMarkdown(text: string, startsLine: boolean): string {
  if (startsLine && LINK_DEFINITION.test(text)) return '';
  const inline = startsLine ? text.replace(LINE_MARKS, '') : text;
  return INLINE_MARKS.reduce((rest, [mark, kept]) => rest.replace(mark, kept), inline)
    .replace(/\s+/g, ' ')
    .trim();
}
