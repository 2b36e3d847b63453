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
type InMemoryResult = string | Pick<Execution, 'result' | 'nested'>;

/** Writes and reads the records of finished executions. Results that the store cannot take stay in memory. */
export class Executions {
  readonly #maxRecordChars: number;
  /** By execution id. */
  readonly #held = new LruMap<InMemoryResult>({ maxSize: MAX_HELD_CHARS });

  constructor(maxRecordChars: number) {
    this.#maxRecordChars = maxRecordChars;
  }

  /** The record to store for an execution that returned a result. */
  afterSuccess(execution: Execution, result: unknown, ctx: Context): Settlement {
    const nested = nestedCallsOf(ctx);
    const hold = (held: InMemoryResult): string => {
      this.#held.set(execution.id, held, typeof held === 'string' ? held.length : UNMEASURED_CHARS);
      return withoutResult(execution).record;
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

  /**
   * The record to store for an execution that failed, or undefined to free its key. It first waits for any work
   * that a timeout left running, which may still succeed.
   */
  async afterFailure(execution: Execution, error: unknown, ctx: Context): Promise<Settlement | undefined> {
    let hasRun = isInvalidOutput(error);
    for (const { work, isNested } of abandonedWork(ctx, error)) {
      try {
        const result = await work;
        if (!isNested) return this.afterSuccess(execution, result, ctx);
        hasRun = true;
      } catch (lateError) {
        hasRun ||= isInvalidOutput(lateError);
      }
    }
    return hasRun ? withoutResult(execution) : undefined;
  }

  /** The result for a duplicate call. Fails with `conflict` if that result is lost, or this call may not see it. */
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

function withoutResult(execution: Execution): Settlement {
  return { record: encode({ ...execution, state: 'ran' }) };
}

/** This error comes after the handler has returned, so its effects have happened. */
function isInvalidOutput(error: unknown): boolean {
  return error instanceof MediatorError && error.code === 'invalid_output';
}
