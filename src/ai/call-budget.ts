import type { ModelMessage } from 'ai';
import { MediatorError } from '../core/contracts/errors.js';

/** The calls of a step are not in its messages yet, but they all get the same array. */
const callsOfStep = new WeakMap<readonly ModelMessage[], Set<unknown>>();

/**
 * The refusal for a call that is past its run's budget. A run is what follows the last user message, so
 * the count holds across requests, and one set of tools can serve any number of runs.
 */
export function overBudget(
  maxCalls: number,
  messages: readonly ModelMessage[],
  input: unknown,
): MediatorError | undefined {
  const step = callsOfStep.get(messages) ?? new Set();
  callsOfStep.set(messages, step.add(input));
  const earlier = messages
    .slice(messages.findLastIndex(({ role }) => role === 'user') + 1)
    .flatMap(({ content }) => (typeof content === 'string' ? [] : content.map(({ type }) => type)))
    .filter((type) => type === 'tool-call').length;
  if (earlier + [...step].indexOf(input) < maxCalls) return undefined;
  return new MediatorError(
    'rate_limited',
    `This run has used its ${maxCalls} tool calls (maxCalls), so this one did not run. Call no more tools; answer with what you have.`,
  );
}
