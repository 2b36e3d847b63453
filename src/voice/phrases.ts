// Matches a transcript against fixed phrases. Transcribers differ in case and punctuation, so neither counts.

/** How some transcribers note what is not speech: `[BLANK_AUDIO]`, `(music)`. */
const NOISE_NOTE = /\[[^[\]]*\]|\([^()]*\)/g;
/** Punctuation between the wake phrase and the message. The sign of -5 and the point of .5 are not. */
const LEADING_PAUSE = /^(?:[\s,!?:;…—，。、！？،۔।։]|[.–-](?!\d))+/;
/**
 * Spaces, commas, exclamation marks and full stops, in several scripts. A question mark or an ellipsis is not
 * among them: "Yes?" is not consent, and "Yes..." is how transcribers write speech that was cut off.
 */
const PAUSE = /[\s,!¡。、،۔।։]|(?<!\.)\.(?!\.)/;

/** Whether there is anything in a text to pronounce. */
export function hasWords(text: string): boolean {
  return /[\p{L}\p{N}]/u.test(text);
}

/** Whether a transcript says that nothing was said. */
export function isSilence(transcript: string): boolean {
  return !hasWords(transcript.replace(NOISE_NOTE, ''));
}

/** What follows the wake phrase, or undefined if the transcript does not begin with one, in whole words. */
export function afterWakePhrase(transcript: string, phrases: readonly string[]): string | undefined {
  const wanted = phrases.map(lettersOf);
  let said = '';
  let end: number | undefined;
  // The segmenter finds words in languages without spaces too. Of two phrases that match, the longer wins.
  for (const { segment, index } of new Intl.Segmenter(undefined, { granularity: 'word' }).segment(
    transcript,
  )) {
    if (!hasWords(segment)) continue;
    said += lettersOf(segment);
    if (wanted.includes(said)) end = index + segment.length;
    if (!wanted.some((phrase) => phrase.startsWith(said))) break;
  }
  return end === undefined ? undefined : transcript.slice(end).replace(LEADING_PAUSE, '');
}

/** Whether a transcript is one of the phrases and nothing more. */
export function isOneOf(transcript: string, phrases: readonly string[]): boolean {
  const wordsOf = (text: string): string => fold(text).split(PAUSE).filter(Boolean).join(' ');
  return phrases.map(wordsOf).includes(wordsOf(transcript));
}

function lettersOf(text: string): string {
  return fold(text).replace(/[^\p{L}\p{M}\p{N}]/gu, '');
}

function fold(text: string): string {
  return text.normalize('NFKC').toLowerCase().replaceAll('’', "'");
}
