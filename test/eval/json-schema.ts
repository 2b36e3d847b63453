import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromJsonSchema } from 'tool-mediator/schema';
import { OLDER_DRAFTS, toOlderDraft } from './older-drafts.js';
import { printTable, share } from './support.js';

/** The suite leaves formats unchecked, and we check the common ones on purpose. */
const FORMATS = 'format.json';
const NEEDS_FETCHING = /^fromJsonSchema: \$(ref|dynamicRef) "[^"]*" is not local/;

/** Runs the official JSON Schema test suite for 2020-12, and the same cases rewritten for older drafts. */
export function run(folder) {
  const suite = join(folder, 'json-schema-suite');
  const groups = readdirSync(suite)
    .filter((file) => file.endsWith('.json') && file !== FORMATS)
    .flatMap((file) =>
      JSON.parse(readFileSync(join(suite, file), 'utf8')).map((group) => ({ file, ...group })),
    );
  const scores = [
    score('2020-12', groups),
    ...OLDER_DRAFTS.map((draft) =>
      score(
        `${draft}, rewritten`,
        groups.flatMap((group) => {
          const schema = toOlderDraft(group.schema, draft);
          return schema === undefined ? [] : { ...group, schema };
        }),
      ),
    ),
  ];
  printTable(scores.map(({ row }) => row));
  for (const fault of scores.flatMap(({ faults }) => faults)) console.log('FAULT', fault);
  return scores.every(({ holds }) => holds);
}

function score(draft, groups) {
  const counts = { right: 0, accepted: 0, rejected: 0, remote: 0, broken: 0 };
  const faults = [];
  for (const { file, description, schema, tests } of groups) {
    const outcomes = outcomesOf(schema, tests);
    for (const [index, outcome] of outcomes.entries()) {
      counts[outcome]++;
      if (outcome !== 'right' && outcome !== 'remote')
        faults.push(`${draft}, ${outcome}: ${file}: ${description}: ${tests[index].description}`);
    }
  }
  const total = counts.right + counts.accepted + counts.rejected + counts.broken;
  return {
    faults,
    holds: counts.accepted + counts.broken === 0 && counts.right >= 0.97 * total,
    row: {
      draft,
      right: share(counts.right, total),
      'invalid, but accepted': counts.accepted,
      'valid, but rejected': counts.rejected,
      'refused at set-up for a remote reference': counts.remote,
    },
  };
}

function outcomesOf(schema, tests) {
  try {
    const parser = fromJsonSchema(schema);
    return tests.map(({ data, valid }) => {
      if (parser.safeParse(data).success === valid) return 'right';
      return valid ? 'rejected' : 'accepted';
    });
  } catch (error) {
    const isRemote = NEEDS_FETCHING.test(error.message) && refersOutside(schema);
    return tests.map(() => (isRemote ? 'remote' : 'broken'));
  }
}

/** The suite's remote documents are on one port, and the meta-schemas on the specification's site. */
function refersOutside({ $schema: _, ...schema }) {
  return /localhost:1234|json-schema\.org\/draft/.test(JSON.stringify(schema));
}
