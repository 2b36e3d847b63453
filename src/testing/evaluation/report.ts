import type { TurnSummary } from '../../chat/turn/events.js';
import { toJson } from '../../schema/json/to-json.js';
import type { EvaluationCase, ExpectedCall, TrialCall } from './case.js';

/** The model's responses and their tokens, added up. */
export type Cost = Pick<TurnSummary, 'steps' | 'usage'>;

/** One run of one case. */
export interface TrialReport extends Cost {
  /** The case's name. */
  readonly case: string;
  /** Which of the case's trials it is, from 1. */
  readonly number: number;
  /**
   * `'failed'` is a wrong answer. `'error'` means that the provider failed or time ran out, and `'stale'`
   * that the recording no longer fits. Those two say nothing about the model.
   */
  readonly status: 'passed' | 'failed' | 'error' | 'stale';
  /** Why it did not pass, in sentences. */
  readonly problems: readonly string[];
  readonly calls: readonly TrialCall[];
  /** The model's answer to each message. */
  readonly replies: readonly string[];
}

/** How many trials ended in each way. */
export interface Totals extends Cost {
  readonly passed: number;
  readonly failed: number;
  readonly errors: number;
  readonly stale: number;
  /** Whether every trial passed. An error or a stale trial makes it false. */
  readonly allPassed: boolean;
  /** The share of trials that passed, from 0 to 1, leaving errors out. It is 0 if all were errors. */
  readonly passRate: number;
}

/** All the trials of one case. */
export interface CaseReport extends Totals {
  readonly name: string;
  /** The case's `effects` and `calls`, as JSON. */
  readonly expected: { readonly effects?: readonly ExpectedCall[]; readonly calls?: readonly ExpectedCall[] };
  readonly trials: readonly TrialReport[];
}

/** How the model fared with one tool, over all trials. */
export interface ToolReport {
  readonly name: string;
  readonly calls: number;
  /** How many of the calls had arguments that were rejected. */
  readonly refused: number;
  /** How many had arguments that were repaired. */
  readonly repaired: number;
  /** The same counts by field, highest first. A path is written as in `items[].quantity`. */
  readonly fields: readonly { readonly path: string; readonly refused: number; readonly repaired: number }[];
}

/** The result of `evaluate`. It is plain JSON. */
export interface EvaluationReport extends Totals {
  /** In the order given. */
  readonly cases: readonly CaseReport[];
  /** Each tool that was called. Those most often refused or repaired come first. */
  readonly tools: readonly ToolReport[];
}

/** Adds trials up, by case and by tool. */
export function toReport(cases: readonly EvaluationCase[], trials: readonly TrialReport[]): EvaluationReport {
  return {
    ...totalsOf(trials),
    cases: cases.map(({ name, effects, calls }) => {
      const own = trials.filter((trial) => trial.case === name);
      const expected = toJson({ effects, calls }) as CaseReport['expected'];
      return { name, ...totalsOf(own), expected, trials: own };
    }),
    tools: toolReportsOf(trials.flatMap(({ calls }) => calls)),
  };
}

/** The sum of several costs. */
export function totalCost(costs: readonly Cost[]): Cost {
  const sum = (countOf: (cost: Cost) => number): number =>
    costs.reduce((all, cost) => all + countOf(cost), 0);
  return {
    steps: sum(({ steps }) => steps),
    usage: {
      inputTokens: sum(({ usage }) => usage.inputTokens),
      cachedInputTokens: sum(({ usage }) => usage.cachedInputTokens),
      outputTokens: sum(({ usage }) => usage.outputTokens),
      totalTokens: sum(({ usage }) => usage.totalTokens),
    },
  };
}

function totalsOf(trials: readonly TrialReport[]): Totals {
  const count = (status: TrialReport['status']): number =>
    trials.filter((each) => each.status === status).length;
  const passed = count('passed');
  const errors = count('error');
  return {
    passed,
    failed: count('failed'),
    errors,
    stale: count('stale'),
    allPassed: passed === trials.length,
    passRate: passed === 0 ? 0 : passed / (trials.length - errors),
    ...totalCost(trials),
  };
}

function toolReportsOf(allCalls: readonly TrialCall[]): ToolReport[] {
  const names = new Set(allCalls.map(({ tool }) => tool));
  const reports = [...names].map((name) => {
    const calls = allCalls.filter(({ tool }) => tool === name);
    const refusals = calls.map(({ refusedFields }) => withoutIndexes(refusedFields));
    const repairs = calls.map(({ repairedFields }) => withoutIndexes(repairedFields));
    const fields = [...new Set([...refusals, ...repairs].flat())].map((path) => ({
      path,
      refused: refusals.filter((paths) => paths.includes(path)).length,
      repaired: repairs.filter((paths) => paths.includes(path)).length,
    }));
    return {
      name,
      calls: calls.length,
      refused: refusals.filter((paths) => paths.length > 0).length,
      repaired: repairs.filter((paths) => paths.length > 0).length,
      fields: fields.sort(worstFirst),
    };
  });
  return reports.sort(worstFirst);
}

/** Every item of a list has the same description, so they count as one field. */
function withoutIndexes(paths: readonly string[]): string[] {
  return paths.map((path) => path.replace(/\[\d+\]/g, '[]'));
}

function worstFirst<Counts extends { refused: number; repaired: number }>(a: Counts, b: Counts): number {
  return b.refused + b.repaired - (a.refused + a.repaired) || b.refused - a.refused;
}
