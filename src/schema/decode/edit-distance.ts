/**
 * How many characters must be added, removed or changed to turn one name into another. `fastest-levenshtein` does
 * the same, but it would add half a kilobyte to what `toTools` loads, for the sake of one error message.
 */
export function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (const sign of from.split('')) {
    let [left, diagonal] = [Infinity, Infinity];
    row = row.map((above, index) => {
      left = Math.min(above + 1, left + 1, diagonal + (sign === to[index - 1] ? 0 : 1));
      diagonal = above;
      return left;
    });
  }
  return row.at(-1) as number;
}
