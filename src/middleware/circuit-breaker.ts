import {
  circuitBreaker as breakerPolicy,
  type CircuitBreakerPolicy,
  CircuitState,
  ConsecutiveBreaker,
  handleWhen,
} from 'cockatiel';
import type { Context } from '../core/contracts/context.js';
import type { Contract } from '../core/contracts/contract.js';
import { MediatorError } from '../core/contracts/errors.js';
import { markRetryable } from '../core/contracts/job.js';
import { defineMiddleware, type Next, type StagedMiddleware } from '../core/contracts/middleware.js';
import { onAbort, registrationOf } from '../core/middleware-api.js';
import { checkOptions, whole } from '../core/setup/option-rules.js';
import { isFault } from './resilience/faults.js';

/** Options of `circuitBreaker`. */
export interface CircuitBreakerOptions {
  /** How many faults in a row open the circuit. Default: 5. */
  readonly maxFailures?: number | undefined;
  /** How long it stays open before one call may try. Default: 30,000. */
  readonly openMs?: number | undefined;
}

interface Circuit {
  readonly policy: CircuitBreakerPolicy;
  openUntil: number;
}

/** What a call says about the health of its source. An aborted call says nothing. */
type Health = 'healthy' | 'fault' | 'unknown';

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
    const policy = breakerPolicy(
      handleWhen(() => false).orWhenResult((health) => health === 'fault'),
      { breaker: new ConsecutiveBreaker(maxFailures), halfOpenAfter: openMs },
    );
    const circuit = { policy, openUntil: 0 };
    policy.onBreak(() => {
      circuit.openUntil = Date.now() + openMs;
    });
    return circuit;
  }

  return defineMiddleware({
    name: 'circuitBreaker',
    stage: 'attempt',
    ...{ [mark]: true },
    run(ctx, next) {
      const circuit = circuits.get(ctx.contract) ?? circuitFor(ctx);
      circuits.set(ctx.contract, circuit);
      return circuit === 'exempt' ? next() : runThrough(circuit, ctx, next);
    },
  });
}

function runThrough({ policy, openUntil }: Circuit, ctx: Context, next: Next): Promise<unknown> {
  const waitMs = openUntil - Date.now();
  // During a trial cockatiel would hold other calls until it ends, where no abort reaches them.
  if (waitMs > 0 || policy.state === CircuitState.HalfOpen) {
    throw markRetryable(ctx, circuitOpenError(ctx, waitMs > 0 ? waitMs : 1_000));
  }
  const isTrial = policy.state === CircuitState.Open;
  const { result, health } = attempt(ctx, next);
  const recorded = policy
    .execute(async () => {
      const found = await health;
      if (found !== 'unknown') return found;
      // An abort is thrown, so that cockatiel leaves its count of faults alone. That would close the circuit
      // after a trial, so an aborted trial counts as a fault.
      if (isTrial) return 'fault';
      throw found;
    })
    .catch(() => {});
  return result.finally(() => recorded);
}

/** Runs a call. A stream's first item is proof of health, since the stream may never end. */
function attempt(ctx: Context, next: Next): { result: Promise<unknown>; health: Promise<Health> } {
  let decide: (health: Health) => void = () => {};
  const health = new Promise<Health>((resolve) => {
    decide = resolve;
  });
  // A `timeout` registered before the breaker reaches it as an abort.
  const stopWatching = onAbort(ctx, (reason) =>
    decide(reason instanceof MediatorError && reason.code === 'timeout' ? 'fault' : 'unknown'),
  );
  const { emit } = ctx;
  const result = next(
    emit && {
      emit(item) {
        decide('healthy');
        return emit(item);
      },
    },
  );
  result
    .then(
      () => decide('healthy'),
      (error) => decide(isFault(error) ? 'fault' : 'healthy'),
    )
    .finally(stopWatching);
  return { result, health };
}

function circuitOpenError({ contract }: Context, retryAfterMs: number): MediatorError {
  return new MediatorError(
    'unavailable',
    `${contract.name} keeps failing, so it did not run. Try again in ${Math.ceil(retryAfterMs / 1000)} s.`,
    { details: { retryAfterMs } },
  );
}
