// Code mode and Mastra run AI SDK tools, but call their hooks in ways of their own.

import type { ModelMessage } from 'ai';
import type { CallBudget } from '../tools/session/call-budget.js';
import type { ToolCall } from '../tools/tool-call.js';
import { linkResult } from './side-channels.js';

/** Code mode names a program's calls after the call that runs the program: `call_1:tool-2`. */
const PROGRAM_CALL_ID = /:tool-\d+$/;

/** Whether a call comes from a program that the model wrote. The program can pass all that it gets to the model. */
export function isFromProgram(toolCallId: string): boolean {
  return PROGRAM_CALL_ID.test(toolCallId);
}

/** A program's calls leave no trace in the messages, so their count is carried from step to step here. */
export class ProgramCalls {
  /** By the user's latest message, which is the same object at each step of a run. */
  readonly #budgets = new WeakMap<ModelMessage, CallBudget>();

  /** Starts a step's budget at the count that the run's last program reached, and keeps it for the next step. */
  continueFrom(messages: readonly ModelMessage[], budget: CallBudget): void {
    const userMessage = messages.findLast(({ role }) => role === 'user');
    if (!userMessage) return;
    // With nothing after the message, this is the first step of a new run.
    if (userMessage !== messages.at(-1)) budget.continueFrom(this.#budgets.get(userMessage)?.used ?? 0);
    this.#budgets.set(userMessage, budget);
  }
}

/** What `execute` returns: a result to come, or results so far of which the last counts. */
export type Execution = Promise<unknown> | AsyncIterable<unknown>;

/** Fits a call's result to the host that asked for it. */
export function forHost(execution: Execution, call: ToolCall, hook: { toolCallId: string }): Execution {
  if (isFromProgram(hook.toolCallId)) {
    // Loaded on demand, since few applications use code mode.
    return Promise.allSettled([resultOf(execution)]).then(async ([outcome]) =>
      (await import('./program-result.js')).forProgram(outcome, call, hook.toolCallId),
    );
  }
  // Only Mastra passes this. It reads no streams, and hands `toModelOutput` the result without its call.
  if (!('requestContext' in hook)) return execution;
  return resultOf(execution).then((result) => {
    linkResult(result, call);
    return result;
  });
}

async function resultOf(execution: Execution): Promise<unknown> {
  if (execution instanceof Promise) return execution;
  let last: unknown;
  for await (last of execution);
  return last;
}
