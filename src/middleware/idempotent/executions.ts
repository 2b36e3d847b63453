import type { Context } from '../../core/contracts/context.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { reportSuppressed } from '../../core/middleware-api.js';
import { decode, encode } from '../../stores/codec.js';
import { LruMap } from '../../stores/lru-map.js';
import { abandonedWork } from '../resilience/abandoned-work.js';
import { mayReuse, type NestedCall, nestedCallsOf } from '../reuse/nested-access.js';
import type { Settlement } from './claims.js';

const MAX_HELD_CHARS = 32_000_000;
/** What a result that cannot be measured counts as, so that 100 of them are held. */
const UNMEASURED_CHARS = MAX_HELD_CHARS / 100;

/** What is stored under an idempotency key. */
export interface Execution {
  readonly id: string;
  /** The input or its digest, to tell a duplicate from a reuse of the key. */
  readonly input: string;
  /** `ran` means that the work happened but the store does not have its result. */
  readonly state: 'running' | 'done' | 'ran';
  readonly result?: unknown;
  /** The calls that the result was made with. Absent from records that release 0.1.0 stored. */
  readonly nested?: readonly NestedCall[];
}

/** The whole record as text, or the parts of it that matter if its result is not plain data. */
type Held = string | Pick<Execution, 'result' | 'nested'>;

/** Writes and reads the records of finished executions. Results that the store cannot take stay in memory. */
export class Executions {
  readonly #maxRecordChars: number;
  /** By execution id. */
  readonly #held = new LruMap<Held>({ maxSize: MAX_HELD_CHARS });

  constructor(maxRecordChars: number) {
    this.#maxRecordChars = maxRecordChars;
  }

  done(execution: Execution, result: unknown, ctx: Context): Settlement {
    const nested = nestedCallsOf(ctx);
    const hold = (held: Held): string => {
      this.#held.set(execution.id, held, typeof held === 'string' ? held.length : UNMEASURED_CHARS);
      return ran(execution).record;
    };
    try {
      const record = encode({ ...execution, state: 'done', result, nested });
      const shorten = (): string => hold(record);
      return record.length > this.#maxRecordChars ? { record: shorten() } : { record, shorten };
    } catch (error) {
      reportSuppressed(error, ctx);
      return { record: hold({ result, nested }) };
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

  /** What a duplicate is given. It never runs again, so without a result that it may have, it gets `conflict`. */
  async resultOf(record: string, ctx: Context): Promise<unknown> {
    const execution = decode<Execution>(record);
    const held = execution.state === 'done' ? execution : this.#held.get(execution.id);
    if (!held) throw alreadyRun(ctx, 'Its result is not available.');
    const { result, nested } = typeof held === 'string' ? decode<Execution>(held) : held;
    if (ctx.contract.kind !== 'request' || (await mayReuse(nested, ctx, { mayAsk: true }))) return result;
    throw alreadyRun(ctx, 'Its result is withheld, because it may come from a call that is not allowed now.');
  }
}

function alreadyRun({ contract }: Context, why: string): MediatorError {
  const message = `${contract.name} has already run with this key and was not run again. ${why}`;
  return new MediatorError('conflict', message, { details: { hasRun: true } });
}

function ran(execution: Execution): Settlement {
  return { record: encode({ ...execution, state: 'ran' }) };
}

function cameAfterHandler(error: unknown): boolean {
  return error instanceof MediatorError && error.code === 'invalid_output';
}
