import { MediatorError } from '../contracts/errors.js';
import type { CallContext } from './call-context.js';

/** Whether this call, with its parsed input, still needs a person's approval. */
export async function needsApproval(ctx: CallContext): Promise<boolean> {
  const { approval } = ctx.contract;
  if (ctx.origin.kind !== 'ai' || ctx.call.approved) return false;
  // Only `false` itself skips approval: a rule that forgets to return must not let a refund through.
  return typeof approval === 'function'
    ? (await approval(ctx.input as never, ctx as never)) !== false
    : !!approval;
}

/** Lets a call pass only if it needs no approval or gets one. An approval also covers its nested calls. */
export async function enforceApproval(ctx: CallContext): Promise<void> {
  const { call, contract } = ctx;
  if (call.transport?.spendApproval) {
    await call.transport.spendApproval();
  } else if (!(await needsApproval(ctx))) {
    return;
  } else if (!call.askApproval) {
    throw new MediatorError(
      'approval_required',
      `${contract.name} needs a person's approval and has none. It did not run.`,
    );
  } else if ((await call.askApproval(ctx)) !== true) {
    throw declined(contract.name);
  }
  // A person may take minutes, and the caller may have given up meanwhile.
  ctx.abortSignal?.throwIfAborted();
  call.approved = true;
}

/** The error for a call that a person declined. */
export function declined(contract: string): MediatorError {
  return new MediatorError('rejected', `A person declined ${contract}. It did not run.`);
}
