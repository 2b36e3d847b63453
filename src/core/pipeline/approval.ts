import { readAnswer } from '../contracts/answer.js';
import { MediatorError } from '../contracts/errors.js';
import type { CallContext } from './call-context.js';
import { skipErrorHooks } from './report.js';

/** Whether this call, with its parsed input, still needs a person's yes. */
export async function needsApproval(ctx: CallContext): Promise<boolean> {
  const { approval } = ctx.contract;
  if (!approval || ctx.origin.kind !== 'ai' || ctx.call.approved) return false;
  // Only a plain `false` waives it: a rule that forgets to return must not let a refund through.
  if (typeof approval === 'function' && (await approval(ctx.input as never, ctx as never)) === false)
    return false;
  return !(await ctx.call.waivesApproval?.(ctx));
}

/** Lets a call pass only if it needs no approval or gets one. Its nested calls are then covered. */
export async function enforceApproval(ctx: CallContext): Promise<void> {
  const { call, contract } = ctx;
  // A person wrote this input, and said yes to it.
  if (call.isEdited) return;
  const spend = call.transport?.spendApproval;
  if (!spend && !(await needsApproval(ctx))) return;
  const getAnswer = spend ?? call.askApproval;
  if (!getAnswer) {
    throw new MediatorError(
      'approval_required',
      `${contract.name} needs a person's approval and has none. It did not run.`,
    );
  }
  const { approved, reason, input } = readAnswer(await getAnswer(ctx));
  if (!approved) throw declined(contract.name, reason);
  // A person may take minutes, and the caller may have given up meanwhile.
  ctx.abortSignal?.throwIfAborted();
  if (input !== undefined) {
    // This call ends here. The dispatcher starts another, so that the schema and each guard see the new input.
    call.editedInput = input;
    const message = `A person changed the arguments of ${contract.name}, so it did not run with these.`;
    throw skipErrorHooks(new MediatorError('rejected', message), ctx);
  }
  call.approved = true;
}

/** The refusal of a call to which a person said no. */
function declined(contract: string, reason?: string): MediatorError {
  const said = reason ? ` They said: ${reason}` : '';
  return new MediatorError('rejected', `A person declined ${contract}. It did not run.${said}`);
}
