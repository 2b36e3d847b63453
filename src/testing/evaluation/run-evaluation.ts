import { anySignal } from '../../core/async/any-signal.js';
import type { ModelOption, ModelSource } from '../recording/model-source.js';
import { openRecorder } from '../recording/recorder.js';
import { openReplay } from '../recording/replay.js';
import { checkEvaluateOptions, type EvaluateOptions } from './options.js';
import { type EvaluationReport, type TrialReport, toReport } from './report.js';
import { runTrial, type Trial } from './run-trial.js';

/** The work behind `evaluate`. */
export async function runEvaluation(options: EvaluateOptions): Promise<EvaluationReport> {
  checkEvaluateOptions(options);
  const {
    model,
    mediator,
    cases,
    trials,
    concurrency = 4,
    timeoutMs = 300_000,
    record,
    replay,
    onTrial,
    signal,
    ...shared
  } = options;
  const models = await openModelSource({ model, record, replay });
  const setup = { mediator, cases, shared, models, timeoutMs };
  const planned = cases.flatMap((testCase) => {
    const length = trials ?? (models.trialsOf?.(testCase.name) || 1);
    return Array.from({ length }, (_, index): Trial => ({ testCase, number: index + 1 }));
  });

  const reports: TrialReport[] = [];
  const waiting = planned.entries();
  const failure = new AbortController();
  const stop = anySignal(signal, failure.signal);
  let done = 0;
  async function work(): Promise<void> {
    // The workers share one iterator, so each trial goes to one of them.
    for (const [index, trial] of waiting) {
      stop.throwIfAborted();
      reports[index] = await runTrial(trial, setup, stop);
      await onTrial?.(reports[index], { done: ++done, total: planned.length });
    }
  }
  // One worker's failure stops the others, and is thrown once no trial is running.
  const workers = Array.from({ length: Math.min(concurrency, planned.length) }, work);
  await Promise.all(workers.map((worker) => worker.catch((error) => failure.abort(error))));
  stop.throwIfAborted();

  await models.save?.();
  return toReport(cases, reports);
}

async function openModelSource(
  options: Pick<EvaluateOptions, 'model' | 'record' | 'replay'>,
): Promise<ModelSource> {
  if (options.replay) return openReplay(options.replay, options.model);
  const model = options.model as ModelOption;
  return options.record ? openRecorder(options.record, model) : { begin: () => ({ model }) };
}
