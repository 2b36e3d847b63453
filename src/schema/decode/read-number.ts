/** A leading zero is left out on purpose: "0150" is a code, and 150 would lose part of it. */
const DECIMAL = /^[+-]?(0|[1-9]\d*)(?:\.(\d+))?(?:e[+-]?\d+)?$/i;
const MAX_LENGTH = 400;

/** The number that a text spells, unless reading it would round it. */
export function readNumber(text: string): number | undefined {
  const parts = text.length <= MAX_LENGTH && DECIMAL.exec(text.trim());
  if (!parts) return undefined;
  const number = Number(text);
  const significant = (digits: string): string => digits.replace(/^0+|0+$/g, '');
  const kept = Math.abs(number)
    .toExponential()
    .replace(/\.|e.*/g, '');
  return significant(kept) === significant(`${parts[1]}${parts[2] ?? ''}`) ? number : undefined;
}
