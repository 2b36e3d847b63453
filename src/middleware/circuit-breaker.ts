import type { Context } from '../core/contracts/context.js';
import type { Contract } from '../core/contracts/contract.js';
import { MediatorError } from '../core/contracts/errors.js';
import { markRetryable } from '../core/contracts/job.js';
import { defineMiddleware, type Next, type StagedMiddleware } from '../core/contracts/middleware.js';
import { markedWith, onAbort, registrationOf } from '../core/middleware-api.js';
import { checkOptions, whole } from '../core/setup/option-rules.js';
import { isFault } from './resilience/faults.js';

/** Options of `circuitBreaker`. */
export interface CircuitBreakerOptions {
  /** How many faults in a row open the circuit. Default: 5. */
  readonly maxFailures?: number | undefined;
  /** How long it stays open before one call may try. Default: 30,000. */
  readonly openMs?: number | undefined;
}

/** The state of one contract's circuit. */
interface Circuit {
  faultsInARow: number;
  /** Set while the circuit is open. From this time on, one call may go through as a trial. */
  openUntil: number | undefined;
  isTrialRunning: boolean;
}

/** What a call says about the health of its source. An aborted call says nothing. */
type Health = 'healthy' | 'fault' | 'unknown';

/** How long a call is told to wait while a trial is running. */
const TRIAL_WAIT_MS = 1_000;

/** Stops calling a contract that keeps failing, and refuses with `unavailable` until a trial succeeds. */
export function circuitBreaker(options: CircuitBreakerOptions = {}): StagedMiddleware {
  checkOptions('circuitBreaker', options, { maxFailures: whole(), openMs: whole() });
  const { maxFailures = 5, openMs = 30_000 } = options;
  const mark = Symbol('circuitBreaker');
  const circuits = new WeakMap<Contract, Circuit | 'exempt'>();

  function circuitFor(ctx: Context): Circuit | 'exempt' {
    // Registered on the mediator, it wraps a whole publish, so one broken listener would cut off all the others.
    const isOnMediator = registrationOf(mark, ctx)?.startsWith('*');
    if (ctx.contract.kind === 'event' && isOnMediator) return 'exempt';
    return { faultsInARow: 0, openUntil: undefined, isTrialRunning: false };
  }

  function whileClosed(circuit: Circuit, ctx: Context, next: Next): Promise<unknown> {
    return runAndReportHealth(ctx, next, (health) => {
      // Another call may have opened the circuit meanwhile, and only a trial closes it.
      if (health === 'unknown' || circuit.openUntil !== undefined) return;
      circuit.faultsInARow = health === 'fault' ? circuit.faultsInARow + 1 : 0;
      if (circuit.faultsInARow >= maxFailures) circuit.openUntil = Date.now() + openMs;
    });
  }

  function asTrial(circuit: Circuit, ctx: Context, next: Next): Promise<unknown> {
    circuit.isTrialRunning = true;
    return runAndReportHealth(ctx, next, (health) => {
      circuit.isTrialRunning = false;
      circuit.faultsInARow = 0;
      circuit.openUntil = health === 'healthy' ? undefined : Date.now() + openMs;
    });
  }

  return defineMiddleware({
    name: 'circuitBreaker',
    stage: 'attempt',
    ...markedWith(mark),
    run(ctx, next) {
      const circuit = circuits.get(ctx.contract) ?? circuitFor(ctx);
      circuits.set(ctx.contract, circuit);
      if (circuit === 'exempt') return next();
      if (circuit.openUntil === undefined) return whileClosed(circuit, ctx, next);
      const waitMs = circuit.isTrialRunning ? TRIAL_WAIT_MS : circuit.openUntil - Date.now();
      if (waitMs > 0) throw markRetryable(ctx, circuitOpenError(ctx, waitMs));
      return asTrial(circuit, ctx, next);
    },
  });
}

/** Runs a call and reports its health, once. A stream's first item counts, since the stream may never end. */
async function runAndReportHealth(
  ctx: Context,
  next: Next,
  report: (health: Health) => void,
): Promise<unknown> {
  let isDecided = false;
  const decide = (health: Health): void => {
    if (!isDecided) report(health);
    isDecided = true;
  };
  // A `timeout` registered before the breaker reaches it as an abort.
  const stopWatching = onAbort(ctx, (reason) =>
    decide(reason instanceof MediatorError && reason.code === 'timeout' ? 'fault' : 'unknown'),
  );
  const { emit } = ctx;
  const changes = emit && {
    emit(item: unknown) {
      decide('healthy');
      return emit(item);
    },
  };
  try {
    const result = await next(changes);
    decide('healthy');
    return result;
  } catch (error) {
    decide(isFault(error) ? 'fault' : 'healthy');
    throw error;
  } finally {
    stopWatching();
  }
}

function circuitOpenError({ contract }: Context, retryAfterMs: number): MediatorError {
  return new MediatorError(
    'unavailable',
    `${contract.name} keeps failing, so it did not run. Try again in ${Math.ceil(retryAfterMs / 1000)} s.`,
    { details: { retryAfterMs } },
  );
}
