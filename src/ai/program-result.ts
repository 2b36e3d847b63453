import { MediatorError } from '../core/contracts/errors.js';
import { asText } from '../schema/json/values.js';
import { reshapesResult } from '../tools/adopted.js';
import type { ToolCall } from '../tools/tool-call.js';

/** What a program in code mode gets from a call that has ended. It throws what the program should catch. */
export async function forProgram(
  outcome: PromiseSettledResult<unknown>,
  call: ToolCall,
  toolCallId: string,
): Promise<unknown> {
  if (outcome.status === 'rejected') {
    const { reason } = outcome;
    throw reason instanceof MediatorError ? programError(reason.message, reason.code) : reason;
  }
  if (!reshapesResult(call.tool.contract)) return outcome.value;
  // Code mode never calls `toModelOutput`, so what `tool.toModel` hides must not reach the program.
  const { value, isError } = await call.forModel(outcome.value, toolCallId);
  if (isError) throw programError(asText(value), 'rejected');
  return value;
}

/** Code mode says only "Host tool failed" of an error without this mark. `details` are left out: a model never reads them. */
function programError(message: string, code: string): Error {
  return Object.assign(new Error(message), { code, [Symbol.for('vercel.run.error.RunError')]: true });
}
