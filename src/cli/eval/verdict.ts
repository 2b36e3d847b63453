import type { EvaluationReport } from '../../testing/evaluation/report.js';
import { EXIT, type ExitCode } from '../exit.js';
import { counted } from '../terminal.js';

/** The exit code for a report, and the sentence that explains it. */
export function verdictOn(report: EvaluationReport, threshold: number): { code: ExitCode; message: string } {
  const { passed, failed, stale, passRate, cases } = report;
  // A lenient threshold allows for a model's mistakes, not for trials that never reached the model.
  if (stale > 0) {
    const message = `Failed: the recording is stale for ${counted(stale, 'trial')}. Run again with --record.`;
    return { code: EXIT.failed, message };
  }
  const score = `${passed} of ${counted(passed + failed, 'judged trial')} passed (${percent(passRate)})`;
  if (failed > 0 && passRate < threshold)
    return { code: EXIT.failed, message: `Failed: ${score}, and the threshold is ${percent(threshold)}.` };

  const unjudged = cases.filter(({ errors, trials }) => errors === trials.length).length;
  if (unjudged > 0) {
    const message = `No verdict: every trial of ${counted(unjudged, 'case')} ended in an error.`;
    return { code: EXIT.unusable, message };
  }
  return { code: EXIT.ok, message: `Passed: ${score}, and the threshold is ${percent(threshold)}.` };
}

/** Rounded down, so that only a whole reads as 100%. */
function percent(share: number): string {
  return `${Math.floor(Number((share * 1000).toFixed(6))) / 10}%`;
}
