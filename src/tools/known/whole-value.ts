/** Scripts that put no space between words, so that their letters do not lengthen a value in another script. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/gu;
const WORD = '[\\p{L}\\p{M}\\p{N}_]';

/** Text that runs on into what follows it: a word, or a word and such marks as join an address, an id or a URL. */
const JOINS_BEFORE = new RegExp(`${WORD}(?:[.+@/%\\\\'’-]*|:/+)$`, 'u');
const JOINS_AFTER = new RegExp(`^(?:[.+@/%\\\\?#&=-]*|:/+)${WORD}`, 'u');
/** Beside a digit, more marks join: -7, .5, 1,000 and 10:30 are not 7, 5, 1 and 30. */
const JOINS_BEFORE_DIGIT = /(?:\d[,:]|[−-])$/;
const JOINS_AFTER_DIGIT = /^[,:]\d/;
/** A path may begin with marks alone: `/etc`, `.env`, `../a` and `~/a` are not `etc`, `env` and `/a`. */
const OPENS_PATH = /[./\\]$/;
const OPENS_HOME = /~$/;
/** It parts words, unlike a single dot. */
const ELLIPSIS = /\.{3,}/g;
/** Any prose has these, so `*`, `/` or `.` in it does not mean that the user gave that value. */
const ONLY_PUNCTUATION = /^[\s!-/:-@[-`{-~]*$/;

/** How far to look to each side of a match. */
const CONTEXT_CHARS = 16;
/** A longer value is never found, since a pattern cannot be that long. */
const MAX_VALUE_CHARS = 10_000;

/**
 * Returns a test of whether a text has this value whole, letter case aside: `ann@example.com` is in
 * "Write to Ann@example.com." and is not in `jo.ann@example.com`.
 */
export function wholeValueTest(value: string): (text: string) => boolean {
  if (ONLY_PUNCTUATION.test(value) || value.length > MAX_VALUE_CHARS) return () => false;
  // Without the `u` flag, case folding never takes a look-alike, such as the Kelvin sign, for an ASCII letter.
  const pattern = new RegExp(value.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'gi');
  const isSpaced = value.search(UNSPACED) === -1;
  const context = (text: string, from: number, to: number): string => {
    const near = text.slice(Math.max(0, from), to).replace(ELLIPSIS, ' ');
    return isSpaced ? near.replace(UNSPACED, ' ') : near;
  };

  return (text) => {
    pattern.lastIndex = 0;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const end = pattern.lastIndex;
      const before = context(text, match.index - CONTEXT_CHARS, match.index);
      const after = context(text, end, end + CONTEXT_CHARS);
      const isJoined =
        JOINS_BEFORE.test(before) ||
        JOINS_AFTER.test(after) ||
        OPENS_PATH.test(before) ||
        (/^[/\\]/.test(value) && OPENS_HOME.test(before)) ||
        (/^\d/.test(value) && JOINS_BEFORE_DIGIT.test(before)) ||
        (/\d$/.test(value) && JOINS_AFTER_DIGIT.test(after));
      if (!isJoined) return true;
      pattern.lastIndex = match.index + 1;
    }
    return false;
  };
}
