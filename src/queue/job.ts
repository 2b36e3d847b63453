import type { Caller, Origin } from '../core/contracts/context.js';
import type { TraceContext } from '../core/contracts/trace-context.js';
import { decode, encode } from '../stores/codec.js';

/** A queued command, as it is stored. */
export interface Job {
  /** The contract's name. */
  readonly contract: string;
  /** As it was sent. The worker parses it afresh, so a transform never sees its own output. */
  readonly input: unknown;
  readonly origin: Origin;
  readonly caller: Caller | undefined;
  /** Whether a person approved it, or the call that queued it. */
  readonly approved: boolean;
  /** Why nobody had to be asked: its values were known, or a person had said "always". */
  readonly waived?: 'known' | 'always' | undefined;
  /** The span that queued it, if `tracing` is in use. */
  readonly trace?: TraceContext | undefined;
}

/** A job as text that starts with its format version. */
export function writeJob({ caller, waived, trace, ...job }: Job): string {
  // An application's caller object may also hold a session or a token, which has no place in a queue.
  const kept = caller && {
    id: caller.id,
    ...(caller.roles && { roles: caller.roles }),
    ...(caller.tenant !== undefined && { tenant: caller.tenant }),
  };
  return encode({ ...job, caller: kept, ...(waived && { waived }), ...(trace && { trace }) } satisfies Job);
}

/** Reads what `writeJob` wrote. Anything else throws. */
export function readJob(text: unknown): Job {
  const job = decode<Partial<Job> | undefined>(String(text));
  // Without its origin, a model's command would run as the application's.
  if (typeof job?.contract === 'string' && typeof job.origin?.kind === 'string') return job as Job;
  throw new Error('A stored job lacks its contract or its origin.');
}
