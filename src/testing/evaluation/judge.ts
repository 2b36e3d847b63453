import { toJson } from '../../schema/json/to-json.js';
import type { MadeCalls } from './call-log.js';
import type { EvaluationCase, ExpectedCall, TrialCall, TrialRun } from './case.js';
import type { KnownTools } from './known-tools.js';
import { matchCalls } from './match-calls.js';

/** How the calls differ from what a case expects, in sentences. */
export interface Differences {
  readonly missing: string[];
  /** Effects that should not have happened. No later call can make up for one. */
  readonly unexpected: string[];
}

/** Compares the calls that were made with a case's `effects` and `calls`. */
export function compareCalls(
  testCase: EvaluationCase,
  { calls: made, acted }: MadeCalls,
  known: KnownTools,
): Differences {
  const byToolName = (call: ExpectedCall): ExpectedCall => ({
    ...call,
    tool: known.get(call.tool)?.name ?? call.tool,
  });
  const expectedEffects = testCase.effects?.map(byToolName);
  // A request that declares no effects has them all the same if it was seen to act, or the case says so.
  const isEffect = (call: TrialCall): boolean =>
    acted.has(call) ||
    !!known.get(call.tool)?.hasEffects ||
    !!expectedEffects?.some(({ tool }) => tool === call.tool);

  const madeEffects = made.filter((call) => call.outcome === 'ok' && isEffect(call));
  const halfDone = expectedEffects ? [...acted].filter(({ outcome }) => outcome !== 'ok') : [];
  const effects = expectedEffects ? matchCalls(expectedEffects, madeEffects) : { missing: [], extra: [] };
  const validCalls = made.filter(({ outcome }) => outcome !== 'invalid');
  const calls = matchCalls(testCase.calls?.map(byToolName) ?? [], validCalls);
  return {
    missing: [
      ...effects.missing.map((call) => `Missing effect: ${describeCall(call)}`),
      ...calls.missing.map((call) => `Missing call: ${describeCall(call)}`),
    ],
    unexpected: [
      ...effects.extra.map((call) => `Unexpected effect: ${describeCall(call)}`),
      ...halfDone.map((call) => `Failed, but may have taken effect: ${describeCall(call)}`),
    ],
  };
}

/** Runs a case's own test, and says why it failed if it did. */
export async function runCheck({ check }: EvaluationCase, run: TrialRun): Promise<string[]> {
  try {
    // A function that only asserts returns nothing.
    const result = await check?.(run);
    return result || result === undefined ? [] : [`The check returned ${JSON.stringify(toJson(result))}.`];
  } catch (error) {
    return [`The check failed: ${messageOf(error)}`];
  }
}

/** A call on one line, as in `CancelOrder {"id":2}`. */
export function describeCall({ tool, input }: ExpectedCall): string {
  return input === undefined ? tool : `${tool} ${JSON.stringify(toJson(input))}`;
}

/** The words of anything thrown. A provider may put a plain object in its stream as an error. */
export function messageOf(error: unknown): string {
  const message = typeof error === 'string' ? error : (error as Partial<Error> | null)?.message;
  return typeof message === 'string' ? message : JSON.stringify(toJson(error));
}
