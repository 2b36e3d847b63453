/** Repair turns a day into its first instant if the field takes a date. */
const MIDNIGHT = /^(\d{4}-\d\d-\d\d)T00:00:00(?:\.0+)?Z$/;
const ISO_DATE = /^\d{4}-\d\d-\d\d(?:T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/;

/** The texts that a user may have typed for a value, where JSON cannot keep their spelling: 12.50 arrives as 12.5. */
export function spellingsOf(value: unknown): string[] {
  const text = String(value);
  if (typeof value !== 'number') return [text, ...(MIDNIGHT.exec(text)?.slice(1) ?? [])];
  // No more decimals than two, since 1.000 is a thousand in much of the world.
  const asMoney = value.toFixed(2);
  return Number(asMoney) === value ? [text, asMoney] : [text];
}

/** Whether a tool could have made one value by tidying the other, as by taking the spaces out of an IBAN. */
export function isTidied(one: unknown, other: unknown): boolean {
  return (
    lettersAndDigits(one) === lettersAndDigits(other) ||
    (typeof one !== typeof other && Number(one) === Number(other) && [one, other].every(isNumeric)) ||
    instantOf(one) === instantOf(other)
  );
}

function lettersAndDigits(value: unknown): string {
  return String(value)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function isNumeric(value: unknown): boolean {
  return /\d/.test(String(value));
}

/** NaN for anything but a date, so that it equals nothing. */
function instantOf(value: unknown): number {
  return typeof value === 'string' && ISO_DATE.test(value) ? Date.parse(value) : Number.NaN;
}
