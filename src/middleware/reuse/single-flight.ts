import type { Context } from '../../core/contracts/context.js';
import { callOf } from '../../core/pipeline/call-context.js';
import { onAbort } from '../resilience/sleep.js';

interface Flight<Result> {
  readonly leader: Context;
  readonly controller: AbortController;
  readonly result: Promise<Result>;
  waiting: number;
}

/** Lets concurrent calls with one key share one piece of work, which is aborted only when all have left. */
export class Merger<Result> {
  readonly #flights = new Map<string, Flight<Result>>();

  /** Starts the work, or joins it. Only the call that starts it has its `work` run. */
  async run(key: string, ctx: Context, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const current = this.#flights.get(key);
    // A call that joined itself or an ancestor would wait for itself.
    if (current && isPartOf(ctx, current.leader)) return work(ctx.signal);
    const flight = current ?? this.#start(key, ctx, work);
    flight.waiting++;
    return new Promise((resolve, reject) => {
      const stopWatching = onAbort(ctx, (reason) => {
        if (--flight.waiting > 0) return reject(reason);
        // The last to leave hears how the work really ended, as it would have without merging.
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

function isPartOf(ctx: Context | undefined, leader: Context): boolean {
  return !!ctx && (callOf(ctx) === callOf(leader) || isPartOf(ctx.parent, leader));
}
