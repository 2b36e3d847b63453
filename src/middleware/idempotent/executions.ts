import { LRUCache } from 'lru-cache';
import type { Context } from '../../core/contracts/context.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { reportSuppressed } from '../../core/middleware-api.js';
import { decode, encode } from '../../stores/codec.js';
import { abandonedWork } from '../resilience/abandoned-work.js';
import type { Settlement } from './claims.js';

const MAX_HELD_CHARS = 32_000_000;
/** What a result that cannot be measured counts as, so that 100 of them are held. */
const UNMEASURED_CHARS = MAX_HELD_CHARS / 100;

/** What is stored under an idempotency key. */
export interface Execution {
  readonly id: string;
  /** Stands for the input, to tell a duplicate from a reuse of the key. */
  readonly input: string;
  /** `ran` means that the work happened but the store does not have its result. */
  readonly state: 'running' | 'done' | 'ran';
  readonly result?: unknown;
}

/** Writes and reads the records of finished executions. Results that the store cannot take stay in memory. */
export class Executions {
  readonly #maxRecordChars: number;
  /** By execution id: the whole record, or a result that is not plain data. */
  readonly #held = new LRUCache<string, string | { result: unknown }>({
    maxSize: MAX_HELD_CHARS,
    sizeCalculation: (held) =>
      typeof held === 'string' ? Math.min(held.length, MAX_HELD_CHARS) : UNMEASURED_CHARS,
  });

  constructor(maxRecordChars: number) {
    this.#maxRecordChars = maxRecordChars;
  }

  done(execution: Execution, result: unknown, ctx: Context): Settlement {
    const hold = (held: string | { result: unknown }): string => {
      this.#held.set(execution.id, held);
      return ran(execution).record;
    };
    try {
      const record = encode({ ...execution, state: 'done', result });
      const shorten = (): string => hold(record);
      return record.length > this.#maxRecordChars ? { record: shorten() } : { record, shorten };
    } catch (error) {
      reportSuppressed(error, ctx);
      return { record: hold({ result }) };
    }
  }

  /** Waits for what a timeout left running. It gives nothing unless the work turns out to have happened. */
  async failed(execution: Execution, error: unknown, ctx: Context): Promise<Settlement | undefined> {
    let hasRun = cameAfterHandler(error);
    for (const { work, isNested } of abandonedWork(ctx, error)) {
      try {
        const result = await work;
        if (!isNested) return this.done(execution, result, ctx);
        hasRun = true;
      } catch (lateError) {
        hasRun ||= cameAfterHandler(lateError);
      }
    }
    return hasRun ? ran(execution) : undefined;
  }

  /** What a duplicate is given. */
  resultOf(record: string, { contract }: Context): unknown {
    const execution = decode<Execution>(record);
    const known = execution.state === 'done' ? execution : this.#held.get(execution.id);
    if (known) return (typeof known === 'string' ? decode<Execution>(known) : known).result;
    throw new MediatorError(
      'conflict',
      `${contract.name} has already run with this key and was not run again. Its result is not available.`,
      { details: { hasRun: true } },
    );
  }
}

function ran(execution: Execution): Settlement {
  return { record: encode({ ...execution, state: 'ran' }) };
}

function cameAfterHandler(error: unknown): boolean {
  return error instanceof MediatorError && error.code === 'invalid_output';
}
