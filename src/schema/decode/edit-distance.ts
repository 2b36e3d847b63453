// A library would add half a kilobyte to what `toTools` loads, for the sake of one error message.

/** The name that is most like this one, for a "did you mean". There must be at least one. */
export function closest(name: string, names: readonly string[]): string {
  const distances = names.map((each) => editDistance(name, each));
  return names[distances.indexOf(Math.min(...distances))] as string;
}

/** How many characters must be added, removed or changed to turn one name into another. */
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
