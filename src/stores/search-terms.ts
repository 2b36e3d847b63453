import { wordsOf } from './history.js';

/** One word of a query. A turn matches if its folded text contains `word`, or one of `forms` as a whole word. */
export interface SearchTerm {
  readonly word: string;
  /** Other English forms, such as "recipe" for "recipes". They hold only the letters a to z. */
  readonly forms: readonly string[];
  /** The common prefix of the word and its forms. Every match contains it. */
  readonly root: string;
}

/** An ending and its replacement. Several may apply. A result that is not a real word does no harm. */
const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [/(?<![su]|^new)s$/, ''], // recipes
  [/(?<=ss|[xzo]|[cs]h|..us)es$/, ''], // boxes
  [/ie[sd]$/, 'y'], // cities
  [/(?<=[^aeiou])y$/, 'ies'], // city
  [/(?<=[aeiouy].*)(ed|ing)$/, 'e'], // baking
  [/(?<=[aeiouy].*)(?<!^[^aeiou]+[aeiou][^aeiouwxy])(ed|ing)$/, ''], // cooked, but "noted" is not "not"
  [/(?<=([^aeiou]))\1(ed|ing)$/, ''], // shipped
];

/** The terms of a query, all of which a turn must match. */
export function searchTermsOf(text: string | undefined): SearchTerm[] {
  return [...new Set(wordsOf(text))].map((word) => {
    const forms = formsOf(word);
    let root = word;
    while (!forms.every((form) => form.startsWith(root))) root = root.slice(0, -1);
    return { word, forms, root };
  });
}

function formsOf(word: string): string[] {
  if (!/^[a-z]{4,30}$/.test(word)) return [];
  return ENDINGS.map(([ending, replacement]) => word.replace(ending, replacement)).filter(
    (form) => form !== word && form.length >= 3,
  );
}

/** A regular expression for any of `forms` as a whole word. JavaScript and PostgreSQL read it alike. */
export function wholeWordPattern(forms: readonly string[]): string {
  return `(^|[^a-z])(${forms.join('|')})($|[^a-z])`;
}

/** Where a term matches in text that `fold` has prepared, or -1 if it does not. */
export function indexOfTerm(folded: string, { word, forms }: SearchTerm): number {
  const index = folded.indexOf(word);
  return index >= 0 || forms.length === 0 ? index : folded.search(wholeWordPattern(forms));
}
