import { anySignal } from '../../core/async/any-signal.js';
import { evaluate } from '../../testing/evaluate.js';
import type { Action } from '../command.js';
import { describeReport } from '../eval/describe-report.js';
import { loadOptions } from '../eval/load-options.js';
import { ProgressBar } from '../eval/progress-bar.js';
import { verdictOn } from '../eval/verdict.js';
import { EXIT, interruption } from '../exit.js';

/** Runs a module's cases, prints the report, and exits by the threshold. */
export const action: Action = async ([module], flags, terminal) => {
  const { threshold = 1, json } = flags;
  const options = await loadOptions(module, flags);
  const interrupted = interruption();
  const bar = new ProgressBar(terminal);
  try {
    const report = await evaluate({
      ...options,
      signal: anySignal(options.signal, interrupted),
      onTrial(trial, progress) {
        bar.advance(trial, progress);
        return options.onTrial?.(trial, progress);
      },
    }).finally(() => bar.remove());

    const { code, message } = verdictOn(report, threshold);
    if (json) terminal.printJson({ ok: code === EXIT.ok, verdict: message, threshold, ...report });
    else terminal.print(`${describeReport(report)}\n${message}`);
    if (options.replay) terminal.tell(`Replayed ${options.replay}. No model was asked.`);
    return code;
  } catch (error) {
    if (!interrupted.aborted) throw error;
    const message = `The evaluation was interrupted.${options.record ? ' Nothing was recorded.' : ''}`;
    if (json) terminal.printJson({ ok: false, error: { code: 'interrupted', message } });
    else terminal.tell(message);
    return EXIT.interrupted;
  }
};
