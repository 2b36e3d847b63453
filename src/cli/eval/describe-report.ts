import { oneLine } from '../../core/text/printable.js';
import type { TrialCall } from '../../testing/evaluation/case.js';
import { describeCall } from '../../testing/evaluation/judge.js';
import type {
  CaseReport,
  EvaluationReport,
  ToolReport,
  TrialReport,
} from '../../testing/evaluation/report.js';
import { counted, table } from '../terminal.js';

/** How many cases a heading names before it counts them. */
const NAMED_CASES = 3;

/** A report for a person: each case, what went wrong, the fields to describe better, and the totals. */
export function describeReport(report: EvaluationReport): string {
  const { cases, tools, passed, failed, errors, stale, steps, usage } = report;
  const counts = [`${passed} passed`, `${failed} failed`, counted(errors, 'error')];
  if (stale > 0) counts.push(`${stale} stale`);
  const totals = `Trials: ${counts.join(', ')}. ${counted(steps, 'step')}, ${counted(usage.totalTokens, 'token')}.`;
  const parts = [caseTable(cases), ...problemsOf(cases), fieldTable(tools), totals];
  return parts.filter(Boolean).join('\n\n');
}

function caseTable(cases: readonly CaseReport[]): string {
  const rows = cases.map((each) => [
    each.name,
    resultOf(each),
    `${each.passed}/${each.trials.length}`,
    ...[each.errors, each.steps, each.usage.totalTokens].map((count) => count.toLocaleString('en')),
  ]);
  return table([['CASE', 'RESULT', 'PASSED', 'ERRORS', 'STEPS', 'TOKENS'], ...rows]);
}

function resultOf({ allPassed, failed, stale }: CaseReport): string {
  if (allPassed) return 'passed';
  if (stale > 0) return 'stale';
  return failed > 0 ? 'failed' : 'error';
}

/** A paragraph for each way in which trials went wrong. So a missing key is reported once, not for each case. */
function problemsOf(cases: readonly CaseReport[]): string[] {
  const trialsByDetails = new Map<string, TrialReport[]>();
  for (const { expected, trials } of cases) {
    for (const trial of trials.filter(({ status }) => status !== 'passed')) {
      const details = detailsOf(trial, expected)
        .map((line) => `  ${oneLine(line)}`)
        .join('\n');
      trialsByDetails.set(details, [...(trialsByDetails.get(details) ?? []), trial]);
    }
  }
  return [...trialsByDetails].map(([details, trials]) => `${headingOf(trials)}:\n${details}`);
}

function headingOf(trials: readonly TrialReport[]): string {
  const names = [...new Set(trials.map((trial) => oneLine(trial.case)))];
  if (names.length > NAMED_CASES)
    return `${counted(trials.length, 'trial')} of ${counted(names.length, 'case')}`;
  if (names.length > 1) return names.join('; ');
  const numbers = trials.map(({ number }) => number).join(', ');
  return `${names[0]}, ${trials.length > 1 ? 'trials' : 'trial'} ${numbers}`;
}

function detailsOf({ status, problems, calls }: TrialReport, expected: CaseReport['expected']): string[] {
  if (status !== 'failed') return [...problems];
  const wanted = [...(expected.effects ?? []), ...(expected.calls ?? [])].map(describeCall);
  if (expected.effects?.length === 0) wanted.push('no effects');
  return [
    ...problems,
    ...labelled('Expected:', wanted),
    ...labelled('Called:', calls.length > 0 ? calls.map(describeOutcome) : ['nothing']),
  ];
}

function describeOutcome(call: TrialCall): string {
  return call.outcome === 'ok'
    ? describeCall(call)
    : `${describeCall(call)} (${call.outcome}: ${call.error})`;
}

function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, index) => (index === 0 ? label : '').padEnd('Expected: '.length) + line);
}

function fieldTable(tools: readonly ToolReport[]): string {
  const rows = tools.flatMap(({ name, calls, fields }) =>
    fields.map(({ path, refused, repaired }) => [
      name,
      path || '(the whole call)',
      ...[refused, repaired, calls].map(String),
    ]),
  );
  return rows.length > 0 ? table([['TOOL', 'FIELD', 'REFUSED', 'REPAIRED', 'CALLS'], ...rows]) : '';
}
