import type { Context } from '../core/contracts/context.js';
import type { Contract } from '../core/contracts/contract.js';
import { MediatorError } from '../core/contracts/errors.js';
import { jobKey } from '../core/contracts/job.js';
import { ownSpanKey } from '../core/contracts/trace-context.js';
import { type CallContext, callOf } from '../core/pipeline/call-context.js';
import { type Dispatcher, ORIGIN } from '../core/pipeline/dispatcher.js';
import { checkOptions, whole } from '../core/setup/option-rules.js';
import { decode, encode } from '../stores/codec.js';
import type { Backend } from './backend.js';
import { type Job, writeJob } from './job.js';
import type { SendOptions } from './queue.js';

/** Runs a command's pipeline as far as approval, and adds a job in place of the rest. Gives the job's id. */
export async function enqueue(
  dispatcher: Dispatcher,
  add: Backend['add'],
  { contract, input, options }: { contract: Contract; input: unknown; options: SendOptions },
): Promise<string> {
  checkSend(contract, options);
  const dueAt = options.at?.getTime() ?? Date.now() + (options.delayMs ?? 0);
  // A copy from the start, so that what is checked and approved is what is stored.
  const sent = encode(input);
  const id = crypto.randomUUID();
  let adding: Promise<void> | undefined;

  async function divert(ctx: Context): Promise<void> {
    const waived = await waiverOf(ctx);
    ctx.signal.throwIfAborted();
    const { name } = contract;
    const { origin, caller, approved, isEdited, rawInput } = callOf(ctx);
    const text = writeJob({
      contract: name,
      input: isEdited ? rawInput : decode(sent),
      origin,
      caller,
      approved,
      waived,
      trace: ctx.get(ownSpanKey),
    });
    // Middleware may call `next` again, and one send is one job.
    adding ??= add({ id, name, text }, dueAt);
    await adding;
  }

  const { ctx: parent, caller, origin, signal } = options;
  const call = { caller, origin, signal, values: [jobKey.of({ id, phase: 'queuing' })] };
  await dispatcher.run('command', {
    contract,
    input: decode(sent),
    options: call,
    parent: parent as CallContext | undefined,
    transport: { divert },
  });
  // Awaited here too, in case a middleware has swallowed its failure.
  if (adding) return adding.then(() => id);
  throw new MediatorError(
    'rejected',
    `${contract.name} was not queued, because a middleware did not call next().`,
  );
}

/** Why a call has passed the approval gate unasked. The worker cannot find that out, since it sees no chat. */
async function waiverOf(ctx: Context): Promise<Job['waived']> {
  const { approved, waivesApproval } = callOf(ctx);
  if (approved || !waivesApproval) return undefined;
  if (typeof ctx.contract.approval === 'object') return 'known';
  return (await waivesApproval(ctx)) ? 'always' : undefined;
}

function checkSend(contract: Contract, options: SendOptions): void {
  if (contract?.kind !== 'command')
    throw new TypeError('queue.send() needs a contract made by defineCommand.');
  // `send(command, input, ctx)` is an easy slip, and would lose the caller.
  if (callOf(options as Context)) throw new TypeError('queue.send: pass the context as { ctx }.');
  checkOptions('queue.send', options, {
    delayMs: whole(0),
    at: [(at: unknown) => at instanceof Date && !Number.isNaN(at.getTime()), 'a valid Date'],
    ctx: true,
    caller: true,
    origin: ORIGIN,
    signal: true,
  });
  if (options.at && options.delayMs !== undefined)
    throw new TypeError('queue.send: give at or delayMs, not both.');
  if (!('ctx' in options)) return;
  if (!options.ctx || !callOf(options.ctx)) {
    throw new TypeError('queue.send: ctx must be the context that a handler or a middleware was given.');
  }
  if (options.caller || options.origin) {
    throw new TypeError('queue.send: with ctx the job keeps that caller and origin, so pass neither.');
  }
}
