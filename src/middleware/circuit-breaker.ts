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
import { turnedAway } from '../core/contracts/job.js';
import { defineMiddleware, type Next, type StagedMiddleware } from '../core/contracts/middleware.js';
import { placeOf } from '../core/middleware-api.js';
import { checkOptions, whole } from '../core/setup/option-rules.js';
import { isFault } from './resilience/faults.js';
import { onAbort } from './resilience/sleep.js';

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

/** How a call shows whether its source works. An abort shows nothing. */
type Verdict = 'works' | 'fault' | 'unknown';

/** Stops calling a contract that keeps failing, and refuses with `unavailable` until a trial succeeds. */
export function circuitBreaker(options: CircuitBreakerOptions = {}): StagedMiddleware {
  checkOptions('circuitBreaker', options, { maxFailures: whole(), openMs: whole() });
  const { maxFailures = 5, openMs = 30_000 } = options;
  const mark = Symbol('circuitBreaker');
  const circuits = new WeakMap<Contract, Circuit | 'exempt'>();

  function circuitFor(ctx: Context): Circuit | 'exempt' {
    // Around a whole publish, one broken listener would cut off all the others.
    if (ctx.contract.kind === 'event' && placeOf(mark, ctx)?.startsWith('*')) return 'exempt';
    const policy = breakerPolicy(
      handleWhen(() => false).orWhenResult((verdict) => verdict === 'fault'),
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
    throw turnedAway(ctx, isOpen(ctx, waitMs > 0 ? waitMs : 1_000));
  }
  const isTrial = policy.state === CircuitState.Open;
  const { result, verdict } = attempt(ctx, next);
  const recorded = policy
    .execute(async () => {
      const found = await verdict;
      if (found !== 'unknown') return found;
      // An error that cockatiel does not handle leaves the count alone, but would end a trial as a success.
      if (isTrial) return 'fault';
      throw found;
    })
    .catch(() => {});
  return result.finally(() => recorded);
}

/** Runs a call. A stream's first item is verdict enough, since the stream may never end. */
function attempt(ctx: Context, next: Next): { result: Promise<unknown>; verdict: Promise<Verdict> } {
  let decide: (verdict: Verdict) => void = () => {};
  const verdict = new Promise<Verdict>((resolve) => {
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
        decide('works');
        return emit(item);
      },
    },
  );
  result
    .then(
      () => decide('works'),
      (error) => decide(isFault(error) ? 'fault' : 'works'),
    )
    .finally(stopWatching);
  return { result, verdict };
}

function isOpen({ contract }: Context, retryAfterMs: number): MediatorError {
  return new MediatorError(
    'unavailable',
    `${contract.name} keeps failing, so it did not run. Try again in ${Math.ceil(retryAfterMs / 1000)} s.`,
    { details: { retryAfterMs } },
  );
}
