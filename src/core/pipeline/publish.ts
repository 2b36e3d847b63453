import type { PublishStrategy } from '../contracts/context.js';
import { isAbort } from '../contracts/errors.js';
import { checkFields, type Rule } from '../setup/check-options.js';
import type { CallContext } from './call-context.js';
import { reportFailure, skipErrorHooks } from './report.js';
import type { Step } from './steps.js';

/** Validates a `publish` option. */
export const PUBLISH_STRATEGY: Rule = [
  (given) => typeof given === 'function' || ['concurrent', 'sequential', 'stopOnError'].includes(given),
  'concurrent, sequential, stopOnError or a function',
];

/** Runs an event's listeners by a strategy. Each failure is reported by itself, as it happens. */
export function runListeners(
  listeners: readonly Step[],
  ctx: CallContext,
  strategy: PublishStrategy,
): Promise<void> {
  if (strategy === 'concurrent') return runConcurrently(listeners, ctx);
  return typeof strategy === 'function'
    ? runByStrategy(listeners, ctx, strategy)
    : runSequentially(listeners, ctx, strategy);
}

/** Counts the listeners itself, because `Promise.allSettled` would cost more than the rest of the call. */
function runConcurrently(listeners: readonly Step[], ctx: CallContext): Promise<void> {
  return new Promise((resolve, reject) => {
    const failures: unknown[] = [];
    let running = listeners.length;
    const end = (): void => {
      if (--running > 0) return;
      if (failures.length === 0) resolve();
      else reject(combineErrors(failures, ctx));
    };
    const fail = (error: unknown): void => {
      failures.push(reportListenerError(error, ctx));
      end();
    };
    if (running === 0) resolve();
    for (const listener of listeners) listener(ctx).then(end, fail);
  });
}

async function runSequentially(listeners: readonly Step[], ctx: CallContext, publish: string): Promise<void> {
  checkFields(ctx.contract.name, { publish }, { publish: PUBLISH_STRATEGY });
  const failures: unknown[] = [];
  for (const listener of listeners) {
    ctx.abortSignal?.throwIfAborted();
    await listener(ctx).catch((error) => failures.push(reportListenerError(error, ctx)));
    if (publish === 'stopOnError' && failures.length > 0) break;
  }
  if (failures.length > 0) throw combineErrors(failures, ctx);
}

async function runByStrategy(
  listeners: readonly Step[],
  ctx: CallContext,
  strategy: Exclude<PublishStrategy, string>,
): Promise<void> {
  const toStartFunction = (listener: Step) => async (): Promise<void> => {
    await listener(ctx).catch((error) => Promise.reject(reportListenerError(error, ctx)));
  };
  await strategy(listeners.map(toStartFunction), ctx);
}

/** Reports an error unless it is an abort, and returns it. */
function reportListenerError(error: unknown, ctx: CallContext): unknown {
  if (!isAbort(error, ctx.abortSignal)) reportFailure(error, ctx);
  return error;
}

function combineErrors(failures: readonly unknown[], ctx: CallContext): unknown {
  if (failures.length === 1 || failures.every((error) => isAbort(error, ctx.abortSignal))) return failures[0];
  return skipErrorHooks(
    new AggregateError(failures, `${failures.length} listeners of ${ctx.contract.name} failed.`),
    ctx,
  );
}
