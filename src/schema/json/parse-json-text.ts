/** Without 16 digits in a row or a three-digit exponent, no number in a text can be too large. */
const MAY_BE_TOO_LARGE = /\d{16}|\de\+?\d{3}/i;
/** An escape, a quote or a number: enough to tell a number from digits inside a string. */
const TOKEN = /\\.|"|-?\d[\d.e+-]*/gi;

/**
 * `JSON.parse`, except that a number too large for JavaScript to hold exactly becomes a string of its text:
 * `{"id":1234567890123456789}` gives `{ id: '1234567890123456789' }`. Fractions and numbers written with an
 * exponent are floating point by intent, and are rounded as usual. It throws as `JSON.parse` does.
 */
export function parseJsonText(text: string, isKeptAsText = isTooLarge): unknown {
  // Parsing first refuses broken text, which quoting a number could make valid.
  const value: unknown = JSON.parse(text);
  if (!MAY_BE_TOO_LARGE.test(text)) return value;
  let isInString = false;
  const quoted = text.replace(TOKEN, (token) => {
    if (token === '"') isInString = !isInString;
    else if (!isInString && isKeptAsText(token)) return `"${token}"`;
    return token;
  });
  return quoted.length === text.length ? value : JSON.parse(quoted);
}

/** Whether a JSON number would overflow, or lose a digit before its point. */
export function isTooLarge(literal: string): boolean {
  const number = Number(literal);
  if (!Number.isFinite(number)) return true;
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER || /e/i.test(literal)) return false;
  const digits = literal.replace(/\.0+$/, '');
  // A number prints as the shortest digits that identify it, which need not be its value. Both must agree.
  return String(number) !== digits || String(BigInt(number)) !== digits;
}
