// Code mode and Mastra run AI SDK tools, but call their hooks in ways of their own.
import type { ModelMessage } from 'ai';
import type { CallBudget } from '../tools/session/call-budget.js';
import type { ToolCall } from '../tools/tool-call.js';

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

  /** Has a step's budget carry on from that of the run's last program, and become the one to carry on from. */
  carryOn(messages: readonly ModelMessage[], budget: CallBudget): void {
    const request = messages.findLast(({ role }) => role === 'user');
    if (!request) return;
    // With nothing after the message, this is the first step of a new run.
    if (request !== messages.at(-1)) budget.continueFrom(this.#budgets.get(request)?.used ?? 0);
    this.#budgets.set(request, budget);
  }
}

/** What `execute` returns: a result to come, or results so far of which the last counts. */
export type Execution = Promise<unknown> | AsyncIterable<unknown>;

const callsByResult = new WeakMap<object, ToolCall>();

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
    if (typeof result === 'object' && result !== null) callsByResult.set(result, call);
    return result;
  });
}

/** The call that gave Mastra this result, if one did. */
export function callOfResult(result: unknown): ToolCall | undefined {
  return callsByResult.get(result as object);
}

async function resultOf(execution: Execution): Promise<unknown> {
  if (execution instanceof Promise) return execution;
  let last: unknown;
  for await (last of execution);
  return last;
}
