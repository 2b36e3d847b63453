// BM25+, as in Lv and Zhai, "Lower-Bounding Term Frequency Normalization" (2011). It is written out here because
// `createToolIndex` is synchronous, so a search library would have to be loaded by every importer of `/ai`.

/** One part of a document, such as its title. */
interface Field {
  /** How often each term occurs. */
  readonly counts: ReadonlyMap<string, number>;
  readonly weight: number;
}

/** Every document has the same fields, in the same order. */
export type Document = readonly Field[];

/** How soon repeating a term stops adding to the score (k1). */
const SATURATION = 1.2;
/** How much a long field is marked down (b). */
const LENGTH_PENALTY = 0.7;
/** What a match is worth however long its field is (delta). */
const FLOOR = 0.5;

/** Counts the terms of a field. */
export function toField(terms: readonly string[], weight = 1): Field {
  const counts = new Map<string, number>();
  for (const term of terms) counts.set(term, (counts.get(term) ?? 0) + 1);
  return { counts, weight };
}

/** Each document's score, which is 0 if it has none of the terms. It is multiplied by how many of them it has. */
export function scoresOf(documents: readonly Document[], terms: ReadonlySet<string>): number[] {
  const scorers = (documents[0] ?? []).map((_, position) =>
    fieldScorer(
      documents.map((fields) => fields[position] as Field),
      terms,
    ),
  );
  return documents.map((fields) => {
    let sum = 0;
    let matched = 0;
    for (const term of terms) {
      const score = fields.reduce(
        (total, field, position) => total + (scorers[position]?.(field, term) ?? 0),
        0,
      );
      sum += score;
      if (score > 0) matched++;
    }
    return sum * matched;
  });
}

/** Scores a term in one field, against the same field of all the documents. */
function fieldScorer(
  all: readonly Field[],
  terms: ReadonlySet<string>,
): (field: Field, term: string) => number {
  const meanLength = all.reduce((total, { counts }) => total + counts.size, 0) / all.length;
  const rarity = new Map<string, number>();
  for (const term of terms) {
    const having = all.filter(({ counts }) => counts.has(term)).length;
    rarity.set(term, Math.log(1 + (all.length - having + 0.5) / (having + 0.5)));
  }
  return ({ counts, weight }, term) => {
    const count = counts.get(term);
    if (!count) return 0;
    const length = 1 - LENGTH_PENALTY + (LENGTH_PENALTY * counts.size) / meanLength;
    const frequency = (count * (SATURATION + 1)) / (count + SATURATION * length);
    return weight * (rarity.get(term) ?? 0) * (FLOOR + frequency);
  };
}
