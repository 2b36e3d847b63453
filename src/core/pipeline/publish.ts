import type { Context } from '../contracts/context.js';
import { isAbort } from '../contracts/errors.js';
import { checkFields, type Rules } from '../setup/check-options.js';
import type { CallContext } from './call-context.js';
import { reportFailure, skipHooks } from './report.js';
import type { Step } from './steps.js';

/**
 * How an event's listeners run. `concurrent` and `sequential` run them all, then throw the one failure
 * or an `AggregateError` of several; `stopOnError` runs them in turn until one fails.
 */
export type PublishStrategy =
  | 'concurrent'
  | 'sequential'
  | 'stopOnError'
  | ((listeners: readonly (() => Promise<void>)[], ctx: Context) => unknown);

/** The rule that a `publish` option must keep. */
export const STRATEGY: Rules[string] = [
  (given) => typeof given === 'function' || ['concurrent', 'sequential', 'stopOnError'].includes(given),
  'concurrent, sequential, stopOnError or a function',
];

/** Runs an event's listeners by a strategy. Each failure is reported by itself, as it happens. */
export function notify(
  listeners: readonly Step[],
  ctx: CallContext,
  strategy: PublishStrategy,
): Promise<void> {
  if (strategy === 'concurrent') return together(listeners, ctx);
  return typeof strategy === 'function'
    ? byStrategy(listeners, ctx, strategy)
    : inTurn(listeners, ctx, strategy);
}

/** It counts, because `Promise.allSettled` would cost more than the rest of the call. */
function together(listeners: readonly Step[], ctx: CallContext): Promise<void> {
  return new Promise((resolve, reject) => {
    const failures: unknown[] = [];
    let running = listeners.length;
    const end = (): void => {
      if (--running > 0) return;
      if (failures.length === 0) resolve();
      else reject(combined(failures, ctx));
    };
    const fail = (error: unknown): void => {
      failures.push(reported(error, ctx));
      end();
    };
    if (running === 0) resolve();
    for (const listener of listeners) listener(ctx).then(end, fail);
  });
}

async function inTurn(listeners: readonly Step[], ctx: CallContext, publish: string): Promise<void> {
  checkFields(ctx.contract.name, { publish }, { publish: STRATEGY });
  const failures: unknown[] = [];
  for (const listener of listeners) {
    ctx.abortSignal?.throwIfAborted();
    await listener(ctx).catch((error) => failures.push(reported(error, ctx)));
    if (publish === 'stopOnError' && failures.length > 0) break;
  }
  if (failures.length > 0) throw combined(failures, ctx);
}

async function byStrategy(
  listeners: readonly Step[],
  ctx: CallContext,
  strategy: Exclude<PublishStrategy, string>,
): Promise<void> {
  const starter = (listener: Step) => async (): Promise<void> => {
    await listener(ctx).catch((error) => Promise.reject(reported(error, ctx)));
  };
  await strategy(listeners.map(starter), ctx);
}

function reported(error: unknown, ctx: CallContext): unknown {
  if (!isAbort(error, ctx.abortSignal)) reportFailure(error, ctx);
  return error;
}

function combined(failures: readonly unknown[], ctx: CallContext): unknown {
  if (failures.length === 1 || failures.every((error) => isAbort(error, ctx.abortSignal))) return failures[0];
  return skipHooks(
    new AggregateError(failures, `${failures.length} listeners of ${ctx.contract.name} failed.`),
    ctx,
  );
}
