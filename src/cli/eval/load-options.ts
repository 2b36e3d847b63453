import { isRecord } from '../../core/setup/is-record.js';
import { closest } from '../../schema/decode/edit-distance.js';
import type { EvaluationCase } from '../../testing/evaluation/case.js';
import { checkEvaluateOptions, type EvaluateOptions } from '../../testing/evaluation/options.js';
import type { Flags } from '../flags.js';
import { importModule } from '../load.js';

const WANTED = 'the options of evaluate';

/** The options that a module exports, with those of the command line in place of its own. */
export async function loadOptions(module: string, flags: Flags): Promise<EvaluateOptions> {
  const exported = (await importModule(module, WANTED)).default;
  if (!isRecord(exported) || exported.cases === undefined) {
    throw new Error(
      `The default export of ${module} is not ${WANTED}. Add: export default { model, mediator: () => createApp(), cases }`,
    );
  }
  const own = exported as unknown as EvaluateOptions;
  const { trials = own.trials, concurrency = own.concurrency } = flags;
  // Either flag replaces both options, so that --record works on a module that replays.
  const { record, replay } = flags.record || flags.replay ? flags : own;
  const options = { ...own, trials, concurrency, record, replay };
  checkEvaluateOptions(options);
  return flags.case ? { ...options, cases: casesNamed(flags.case, options.cases) } : options;
}

function casesNamed(names: readonly string[], cases: readonly EvaluationCase[]): EvaluationCase[] {
  const known = cases.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return cases.filter(({ name }) => names.includes(name));
  const nearest = closest(unknown, known);
  throw new Error(`There is no case ${JSON.stringify(unknown)}. The nearest is ${JSON.stringify(nearest)}.`);
}
