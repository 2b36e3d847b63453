/** What Windows-1252 has at 0x80 to 0x9F. Some versions of Node decode these bytes as control characters. */
const WINDOWS_1252 = '€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ';

/** The well-formed UTF-8 sequences of two, three and four bytes, in a string that has one character per byte. */
const UTF8_SEQUENCE = new RegExp(
  [
    '[\xC2-\xDF][\x80-\xBF]',
    '(?:\xE0[\xA0-\xBF]|\xED[\x80-\x9F]|[\xE1-\xEC\xEE\xEF][\x80-\xBF])[\x80-\xBF]',
    '(?:\xF0[\x90-\xBF]|\xF4[\x80-\x8F]|[\xF1-\xF3][\x80-\xBF])[\x80-\xBF]{2}',
  ].join('|'),
  'y',
);

/** Western text has few accented letters in a row. A longer run is another script, in an encoding we cannot guess. */
const MAX_STRAY_RUN = 3;

/**
 * Decodes JSON or YAML in UTF-8 or UTF-16. It throws on invalid bytes, unless `onStrayBytes` is given: then bytes
 * that are not UTF-8, such as a quotation mark pasted from Word, are read as Windows-1252.
 */
export function decodeBytes(bytes: Uint8Array, onStrayBytes?: (firstLine: number) => void): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split('\uFFFD', 1).join().split('\n').length;
    const text = onStrayBytes && encoding === 'UTF-8' ? decodeWithStrayBytes(bytes) : undefined;
    if (text === undefined) throw new Error(`line ${line} is not valid ${encoding}. Save it as UTF-8`);
    onStrayBytes?.(line);
    return text;
  }
}

/** The text starts with a byte-order mark or an ASCII character, so its first bytes show the encoding. */
function detectEncoding([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new Error('it is in UTF-32, or is not text. Save it as UTF-8');
  }
  if (first === 0 || (first === 0xfe && second === 0xff)) return 'UTF-16BE';
  return second === 0 || (first === 0xff && second === 0xfe) ? 'UTF-16LE' : 'UTF-8';
}

/** Undefined if the invalid bytes do not look like Windows-1252. */
function decodeWithStrayBytes(bytes: Uint8Array): string | undefined {
  const utf8 = new TextDecoder();
  let text = '';
  let validFrom = 0;
  let strayRun = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    if (byte < 0x80) continue;
    UTF8_SEQUENCE.lastIndex = 0;
    if (UTF8_SEQUENCE.test(String.fromCharCode(...bytes.subarray(at, at + 4)))) {
      at += UTF8_SEQUENCE.lastIndex - 1;
      continue;
    }
    strayRun = at === validFrom ? strayRun + 1 : 1;
    if (strayRun > MAX_STRAY_RUN) return undefined;
    text += utf8.decode(bytes.subarray(validFrom, at));
    text += WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte);
    validFrom = at + 1;
  }
  return text + utf8.decode(bytes.subarray(validFrom));
}
