import type { ConversationOptions } from '../../chat/conversation/options.js';
import { anySignal } from '../../core/async/any-signal.js';
import type { ModelSource } from '../recording/model-source.js';
import { type EvaluationCase, messagesOf } from './case.js';
import { converse } from './converse.js';
import { compareCalls, runCheck } from './judge.js';
import { checkToolNames, knownToolsOf } from './known-tools.js';
import type { EvaluateOptions, SharedOptions } from './options.js';
import type { TrialReport } from './report.js';

/** What all the trials of an evaluation share. */
export interface TrialSetup extends Pick<EvaluateOptions, 'mediator' | 'cases'> {
  readonly shared: SharedOptions;
  readonly models: ModelSource;
  readonly timeoutMs: number;
}

/** Which trial to run. */
export interface Trial {
  readonly testCase: EvaluationCase;
  readonly number: number;
}

/** Runs one case once, on a new mediator, and judges it. It rejects for a mistake in the set-up, or an abort. */
export async function runTrial(
  { testCase, number }: Trial,
  setup: TrialSetup,
  signal: AbortSignal,
): Promise<TrialReport> {
  const { shared } = setup;
  const mediator = await setup.mediator();
  if (typeof mediator?.handle !== 'function')
    throw new TypeError('evaluate: the "mediator" function must return a mediator.');
  const known = knownToolsOf(mediator, shared);
  // Every case is checked, so that a typing mistake in the last is found before the first has cost anything.
  checkToolNames(setup.cases, known);

  const trialModel = setup.models.begin(testCase.name, number);
  const { caller = shared.caller, approve = shared.approve } = testCase;
  const options: ConversationOptions = { ...shared, mediator, model: trialModel.model, caller, approve };
  const transcript = await withTimeout(setup.timeoutMs, (timeout) =>
    converse(options, messagesOf(testCase), anySignal(signal, timeout)),
  );
  signal.throwIfAborted();

  const { interruption, acted: _acted, ...facts } = transcript;
  const report = (status: TrialReport['status'], problems: string[]): TrialReport => ({
    case: testCase.name,
    number,
    status,
    problems,
    ...facts,
  });
  if (trialModel.staleReason) return report('stale', [trialModel.staleReason]);

  const { missing, unexpected } = compareCalls(testCase, transcript, known);
  if (interruption && !interruption.isModelAtFault)
    return report(unexpected.length > 0 ? 'failed' : 'error', [...unexpected, interruption.message]);

  trialModel.keep?.();
  const own = interruption
    ? [interruption.message]
    : await runCheck(testCase, { mediator, calls: facts.calls, replies: facts.replies });
  const problems = [...missing, ...unexpected, ...own];
  return report(problems.length > 0 ? 'failed' : 'passed', problems);
}

/** Unlike that of `AbortSignal.timeout`, this timer keeps the process alive while a model hangs. */
async function withTimeout<Result>(
  ms: number,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const timeout = new AbortController();
  const timer = setTimeout(
    () => timeout.abort(new Error(`The trial took more than ${ms} ms (timeoutMs).`)),
    ms,
  );
  try {
    return await work(timeout.signal);
  } finally {
    clearTimeout(timer);
  }
}
