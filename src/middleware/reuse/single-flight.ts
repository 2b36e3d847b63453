import type { Context } from '../../core/contracts/context.js';
import { onAbort } from '../../core/middleware-api.js';
import { isFault } from '../resilience/faults.js';
import { canonical } from '../storage/canonical.js';
import { mayReuse, nestedCallsOf } from './nested-access.js';

interface Flight<Result> {
  readonly leader: Context;
  readonly controller: AbortController;
  readonly result: Promise<Result>;
  waiting: number;
}

/** Lets concurrent calls with one key share one piece of work, which is aborted only when all have left. */
export class SingleFlight<Result> {
  readonly #flights = new Map<string, Flight<Result>>();

  /** Starts the work, or joins it. A call that joins runs its own `work` only if it may not share a failure. */
  async run(key: string, ctx: Context, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const current = this.#flights.get(key);
    // A call that joined itself or an ancestor would wait for itself.
    if (current && isSameOrNestedIn(ctx, current.leader)) return work(ctx.signal);
    if (!current) return this.#wait(key, this.#start(key, ctx, work), ctx);
    try {
      return await this.#wait(key, current, ctx);
    } catch (error) {
      if (ctx.signal.aborted || (await mayShareFailure(error, current.leader, ctx))) throw error;
      return work(ctx.signal);
    }
  }

  #wait(key: string, flight: Flight<Result>, ctx: Context): Promise<Result> {
    flight.waiting++;
    return new Promise((resolve, reject) => {
      const stopWatching = onAbort(ctx, (reason) => {
        if (--flight.waiting > 0) return reject(reason);
        // The last caller to abort gets the work's real outcome, as it would have if it ran alone.
        this.#end(key, flight);
        flight.controller.abort(reason);
      });
      flight.result.then(resolve, reject).finally(stopWatching);
    });
  }

  #start(key: string, leader: Context, work: (signal: AbortSignal) => Promise<Result>): Flight<Result> {
    const controller = new AbortController();
    const result = work(controller.signal).finally(() => this.#end(key, flight));
    const flight: Flight<Result> = { leader, controller, result, waiting: 0 };
    this.#flights.set(key, flight);
    return flight;
  }

  #end(key: string, flight: Flight<Result>): void {
    if (this.#flights.get(key) === flight) this.#flights.delete(key);
  }
}

function isSameOrNestedIn(ctx: Context | undefined, leader: Context): boolean {
  return !!ctx && (ctx.id === leader.id || isSameOrNestedIn(ctx.parent, leader));
}

/**
 * Whether a call that joined may be given the leader's error. A refusal, such as `forbidden`, holds only for the
 * same requester. And any message may quote a nested call's result, so the access checks of those calls apply.
 */
async function mayShareFailure(error: unknown, leader: Context, ctx: Context): Promise<boolean> {
  if (!isFault(error) && requesterOf(leader) !== requesterOf(ctx)) return false;
  return mayReuse(nestedCallsOf(leader), ctx);
}

function requesterOf({ origin, caller }: Context): string {
  return canonical([origin.kind, caller?.id, caller?.roles]);
}
