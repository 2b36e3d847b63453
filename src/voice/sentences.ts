import { hasWords } from './phrases.js';
import { stripMarkdown } from './strip-markdown.js';

/** The most that is sent to a speech model at once. OpenAI's takes 4,096 characters. */
const MAX_CHARS = 1_000;
/** A full stop counts once a space follows it, since "3." may go on as "3.50". Chinese and Japanese have no spaces. */
const END = /\n|[.!?…।؟]["'”’)*_`~]*\s|[。！？][」』”）*_]*(?=[^」』”）*_])/g;
/** A title, an initial, "e.g." or the number of a list's item. */
const NOT_AN_END = /(?:\b(?:Mrs?|Ms|Dr|Prof|St|Mt|vs)|(?:^|[\s.])\p{L}|^[\s>#*]*\d+)\. $/u;
/** An ellipsis or an abbreviation, which ends a sentence only before a capital: not in "Jan. 5" or "No. 2". */
const MAYBE_AN_END =
  /(?:\.\.\.|…|\b(?:jan|feb|mar|apr|jun|jul|aug|sept?|oct|nov|dec|mon|tue|wed|thu|fri|no|approx|est|etc|inc|incl|ltd|co|min|max|qty|oz|lbs?)\.) $/i;
/** Three backticks open a block only if none follow on the line. */
const FENCE = /^[\s>]*(`{3,}(?!.*`)|~{3,})/;
/** A block may open on the first line of a list's item, after its bullet or number. */
const LIST_MARK = /^[\s>]*(?:[-+*]|\d+[.)])\s/;

/** Cuts Markdown into sentences to say, as it streams. Blocks of code are left out. */
export class Sentences {
  #unsaid = '';
  #startsLine = true;
  /** The mark that opened the block of code which the text is in. */
  #fence: string | undefined;

  /** Takes more text, and returns the sentences that it finishes. */
  add(text: string): string[] {
    this.#unsaid += text;
    const sentences: string[] = [];
    for (let end = firstEnd(this.#unsaid); end > 0; end = firstEnd(this.#unsaid)) {
      sentences.push(this.#toWords(this.#unsaid.slice(0, end)));
      this.#unsaid = this.#unsaid.slice(end);
    }
    return sentences.filter(hasWords);
  }

  /** Ends the text, and returns what was left of it. */
  flush(): string[] {
    const rest = this.add('\n');
    this.#fence = undefined;
    return rest;
  }

  #toWords(piece: string): string {
    const startsLine = this.#startsLine;
    this.#startsLine = piece.endsWith('\n');
    if (this.#fence) {
      if (startsLine && FENCE.exec(piece)?.[1]?.startsWith(this.#fence)) this.#fence = undefined;
      return '';
    }
    if (startsLine) this.#fence = FENCE.exec(piece.replace(LIST_MARK, ''))?.[1];
    return this.#fence ? '' : stripMarkdown(piece, startsLine);
  }
}

/** Cuts plain text into parts that a speech model takes. Nothing is left out. */
export function toParts(text: string): string[] {
  const parts: string[] = [];
  let rest = text;
  while (rest.length > MAX_CHARS) {
    const end = forcedEnd(rest);
    parts.push(rest.slice(0, end));
    rest = rest.slice(end);
  }
  return [...parts, rest].filter((part) => part.trim());
}

/** Where the first sentence or line ends, or 0 if it has not yet. */
function firstEnd(text: string): number {
  for (const { 0: mark, index } of text.slice(0, MAX_CHARS).matchAll(END)) {
    const end = index + mark.length;
    const sentence = text.slice(0, end);
    if (NOT_AN_END.test(sentence)) continue;
    if (!MAYBE_AN_END.test(sentence) || /^[*_"“]*\p{Lu}/u.test(text.slice(end))) return end;
  }
  return text.length > MAX_CHARS ? forcedEnd(text) : 0;
}

/** Where to cut text that is too long: after a word, or at least after a whole character. */
function forcedEnd(text: string): number {
  const start = text.slice(0, MAX_CHARS).replace(/[\ud800-\udbff]$/, '');
  return start.lastIndexOf(' ') + 1 || start.length;
}
