import { LRUCache } from 'lru-cache';
import type { Context } from '../../core/context.js';
import { MediatorError } from '../../core/errors.js';
import { reportHidden } from '../../core/report.js';
import { decode, encode } from '../../stores/codec.js';
import type { Settlement } from './claims.js';

const MAX_HELD_RESULTS = 100;

/** What is stored under an idempotency key. */
export interface Execution {
  readonly id: string;
  /** Stands for the input, to tell a duplicate from a reuse of the key. */
  readonly input: string;
  /** `ran` means that the work happened but the store does not have its result. */
  readonly state: 'running' | 'done' | 'ran';
  readonly result?: unknown;
}

/** Writes and reads the records of finished executions. Results that no store can take stay in memory. */
export class Executions {
  #held: LRUCache<string, { result: unknown }> | undefined;

  done(execution: Execution, result: unknown, ctx: Context): Settlement {
    const shorten = (): string => {
      this.#held ??= new LRUCache({ max: MAX_HELD_RESULTS });
      this.#held.set(execution.id, { result });
      return this.ran(execution).record;
    };
    try {
      return { record: encode({ ...execution, state: 'done', result }), shorten };
    } catch (error) {
      reportHidden(error, ctx);
      return { record: shorten() };
    }
  }

  ran(execution: Execution): Settlement {
    return { record: encode({ ...execution, state: 'ran' }) };
  }

  /** What a duplicate is given. */
  resultOf(record: string, { contract }: Context): unknown {
    const execution = decode<Execution>(record);
    const known = execution.state === 'done' ? execution : this.#held?.get(execution.id);
    if (known) return known.result;
    throw new MediatorError(
      'conflict',
      `${contract.name} has already run with this key and was not run again. Its result is not available.`,
      { details: { hasRun: true } },
    );
  }
}
