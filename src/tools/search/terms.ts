import { stemmer } from 'stemmer';

/** English articles, pronouns, auxiliaries, conjunctions and the prepositions that name no direction. */
const STOP_WORDS = /* @__PURE__ */ new Set(
  /* @__PURE__ */ `a an the this that these those some any such
  i me my mine we us our you your he him his she her it its they them their
  am is are was were be been being do does did have has had can could may might must shall should will would
  and or but if so than then as because while about at by for from in into of on to with
  what which who whom whose when where why how there here also just very please s t d ll m re ve`.split(
    /\s+/,
  ),
);

/** Letters that Unicode does not take apart into a base and an accent. */
const PLAIN: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i' };
/** Longer runs are data, such as a hash or base64, and no one searches by them. */
const MAX_WORD_LENGTH = 80;

/** Letters of the scripts that put no spaces between words, and of Korean, which joins its particles to them. */
const unspacedRun = /* @__PURE__ */ lazyPattern(
  '((?:(?=[\\p{L}\\p{M}])[\\p{scx=Han}\\p{scx=Hira}\\p{scx=Kana}\\p{sc=Hang}\\p{sc=Thai}\\p{sc=Laoo}\\p{sc=Khmr}\\p{sc=Mymr}])+)',
);
const accents = /* @__PURE__ */ lazyPattern(
  '(?<=[\\p{sc=Latn}\\p{sc=Grek}\\p{sc=Cyrl}\\p{sc=Arab}\\p{sc=Hebr}])\\p{M}+',
);
/** Between `get` and `HTTP`, `HTTP` and `Status`, and `sha` and `256`, but not inside `IDs`. */
const wordBoundary = /* @__PURE__ */ lazyPattern(
  '(?<=\\p{Ll})(?=\\p{Lu})|(?<=\\p{Lu})(?=\\p{Lu}(?!s(?!\\p{Ll}))\\p{Ll})|(?<=\\p{L})(?=\\p{N})|(?<=\\p{N})(?=\\p{L})',
);
const words = /* @__PURE__ */ lazyPattern('[\\p{L}\\p{M}\\p{N}]+');
const hanCharacter = /* @__PURE__ */ lazyPattern('\\p{sc=Han}');

/** The terms under which text is indexed and looked up: stems, without case, accents or stop words. */
export function termsOf(text: string): string[] {
  return text
    .normalize('NFKD')
    .replace(accents(), '')
    .normalize('NFC')
    .split(unspacedRun())
    .flatMap((run, index) => (index % 2 === 1 ? characterGrams(run) : stems(run)));
}

function stems(text: string): string[] {
  return (text.match(words()) ?? [])
    .filter((word) => word.length <= MAX_WORD_LENGTH)
    .flatMap((word) => {
      const parts = word.split(wordBoundary());
      // The whole stays beside its parts, so that "github" finds "GitHub".
      return parts.length > 1 ? [...parts, word] : parts;
    })
    .map((word) => word.toLowerCase().replace(/[ßæœøłđı]/g, (letter) => PLAIN[letter] as string))
    .filter((word) => !STOP_WORDS.has(word))
    .map(stemmer);
}

/** Overlapping pairs need no dictionary. A Han character also counts alone, since it can be a word. */
function characterGrams(run: string): string[] {
  const characters = [...run];
  const pairs = characters.slice(1).map((character, index) => characters[index] + character);
  return [...pairs, ...characters.filter((each) => pairs.length === 0 || each.match(hanCharacter()))];
}

/** Compiles at first use. As literals, these Unicode classes would add milliseconds to every import of `/ai`. */
function lazyPattern(source: string): () => RegExp {
  let pattern: RegExp | undefined;
  return () => {
    pattern ??= new RegExp(source, 'gu');
    return pattern;
  };
}
