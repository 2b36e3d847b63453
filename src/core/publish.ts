import type { CallContext } from './call-context.js';
import { checkFields, type Rules } from './check.js';
import type { Context } from './context.js';
import { isAbort } from './errors.js';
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
export async function notify(
  listeners: readonly Step[],
  ctx: CallContext,
  strategy: PublishStrategy,
): Promise<void> {
  const failures: unknown[] = [];
  const fail = (error: unknown): void => {
    failures.push(error);
    if (!isAbort(error, ctx.abortSignal)) reportFailure(error, ctx);
  };

  if (typeof strategy === 'function') {
    const start = (listener: Step) => async (): Promise<void> => {
      await listener(ctx).catch((error) => {
        fail(error);
        throw error;
      });
    };
    await strategy(listeners.map(start), ctx);
    return;
  }

  if (strategy === 'concurrent') {
    for (const running of listeners.map((listener) => listener(ctx).catch(fail))) await running;
  } else {
    checkFields(ctx.contract.name, { publish: strategy }, { publish: STRATEGY });
    for (const listener of listeners) {
      ctx.abortSignal?.throwIfAborted();
      await listener(ctx).catch(fail);
      if (strategy === 'stopOnError' && failures.length > 0) break;
    }
  }

  if (failures.length === 0) return;
  if (failures.length === 1 || failures.every((error) => isAbort(error, ctx.abortSignal))) throw failures[0];
  throw skipHooks(
    new AggregateError(failures, `${failures.length} listeners of ${ctx.contract.name} failed.`),
    ctx,
  );
}
