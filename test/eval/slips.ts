import { isDeepStrictEqual } from 'node:util';
import { arrived, contenders, printTable, readRows, sendCall, share } from './support.js';

const REPAIRABLE = new Set([
  'number_as_string',
  'boolean_as_string',
  'stringified_array',
  'stringified_non_json',
  'null_for_optional',
  'enum_case',
  'number_for_string',
  'boolean_for_string',
]);

/** Sends calls that real models got slightly wrong. */
export async function run(folder) {
  const slips = readRows(folder, 'model-slips.jsonl');
  const scores = [];
  for (const [name, makeTools] of Object.entries(contenders)) {
    const outcomes = [];
    for (const slip of slips) outcomes.push({ slip, ...(await sendCall(makeTools, slip.tool, slip.sent)) });
    scores.push(score(name, outcomes));
  }
  printTable(scores.map(({ row }) => row));
  for (const { slip, told, got } of scores[0].faults)
    console.log('FAULT', slip.id, JSON.stringify(got ?? told));
  return scores[0].holds;
}

function score(name, outcomes) {
  const repairable = outcomes.filter(
    ({ slip }) => slip.truthFitsSchema !== false && slip.kinds.every((kind) => REPAIRABLE.has(kind)),
  );
  const reached = repairable.filter(({ ran }) => ran);
  const judged = reached.filter(({ slip }) => slip.truth);
  const changed = outcomes.filter(
    ({ slip, ran, got }) =>
      ran &&
      (!arrived(withoutPlaceholders(slip), got, slip.tool.parameters, saysTheSame) || hasUndeclaredKey(slip)),
  );
  const refused = outcomes.filter(({ ran }) => !ran);
  const vague = refused.filter((outcome) => !namesAField(outcome));
  const lengths = refused.map(({ told }) => told.length).sort((a, b) => a - b);
  return {
    holds: reached.length >= 0.97 * repairable.length && changed.length + vague.length === 0,
    faults: [...changed, ...vague],
    row: {
      '': name,
      'repairable slips that reach the handler': share(reached.length, repairable.length),
      "of those, repaired to BFCL's answer": judged.length
        ? share(judged.filter(matchesTruth).length, judged.length)
        : '-',
      'ran with a value changed, dropped or undeclared': `${changed.length} of ${outcomes.length}`,
      'refusals that name the field': share(refused.length - vague.length, refused.length),
      'median refusal': `${lengths[lengths.length >> 1]} characters`,
    },
  };
}

/**
 * Judges a repair without the code that made it: both values must spell the same words and numbers in
 * the same order, whatever their quotes and brackets. Null may stand for "left out".
 */
function saysTheSame(sent, got) {
  const words = (value) =>
    (typeof value === 'string' ? value : String(JSON.stringify(value)))
      .toLowerCase()
      .replace(/["']\w+["']: ?(none|null)\b/g, '')
      .split(/[\s"'[\](){},:\\]+/)
      .filter(Boolean)
      .map((word) => (word === 'none' ? 'null' : Number.isNaN(Number(word)) ? word : Number(word)));
  return sent === null || isDeepStrictEqual(words(sent), words(got));
}

/** What was sent, with null for each "null" or "N/A" that the data marks as invalid for an optional field. */
function withoutPlaceholders({ sent, issues, tool }) {
  const isPlaceholder = (field) =>
    ['', 'null', 'None', 'N/A'].includes(sent[field]) && !tool.parameters.required?.includes(field);
  const fields = issues.map(({ path }) => path.slice(1)).filter(isPlaceholder);
  return fields.length > 0 ? { ...sent, ...Object.fromEntries(fields.map((field) => [field, null])) } : sent;
}

/** A handler never reads a key that it did not declare, so running with one loses its value. */
function hasUndeclaredKey({ kinds }) {
  return kinds.includes('unknown_key');
}

/** The SDK's refusal starts by echoing the input, which names every field and so none. */
function namesAField({ slip, told }) {
  const reason = told.split('Error message:').at(-1);
  const fields = slip.issues.map(({ path }) => path.split('/').findLast((step) => !/^\d*$/.test(step)));
  return fields.some((field) => reason.includes(field ?? 'object'));
}

/** Only the fields that slipped count: the model may have chosen other values wrongly as well. */
function matchesTruth({ slip, got }) {
  const fields = slip.issues.map(({ path }) => path.split('/')[1]);
  const accepts = (accepted, field) =>
    (withoutPlaceholders(slip)[field] === null && accepted.includes('')) ||
    accepted.some((value) => isDeepStrictEqual(value, got[field]));
  return slip.truth.some((call) => fields.every((field) => accepts(call[field] ?? [], field)));
}
