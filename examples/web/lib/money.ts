/** A price for a person to read, such as $9.50. */
export function money(cents: number): string {
  return `$${(cents / 100).toFixed(2)}`;
}
