import type { CallArguments, Caller, Context, Origin } from '../core/contracts/context.js';
import type { Contract } from '../core/contracts/contract.js';

/** When a job is due: after `delayMs`, or `at` a time. With neither, or with a time past, it is due now. */
type Due =
  | { readonly delayMs?: number | undefined; readonly at?: never }
  | { readonly at?: Date | undefined; readonly delayMs?: never };

/** For whom a job runs. A handler passes its `ctx`, whose origin, caller and approval the job then keeps. */
type Sender =
  | { readonly ctx: Context; readonly caller?: never; readonly origin?: never }
  | { readonly ctx?: never; readonly caller?: Caller | undefined; readonly origin?: Origin | undefined };

/** Options of `queue.send`. `signal` aborts the queuing, not the job. */
export type SendOptions = Due & Sender & { readonly signal?: AbortSignal | undefined };

/** Sends commands to run in the background or at a set time. */
export interface Queue {
  /** Validates, authorizes and approves a command, and queues it. Resolves to the job's id. */
  send<C extends Contract<'command'>>(contract: C, ...rest: CallArguments<C, SendOptions>): Promise<string>;
  /** Removes a job that is waiting. False if it is running, has ended or is unknown. */
  cancel(id: string): Promise<boolean>;
  /** Resolves once no job is due or running. Jobs set for later are not waited for. */
  drain(): Promise<void>;
  /** Lets work under way finish and stops. After `maxWaitMs` (default 30,000) it aborts that work. */
  close(options?: { readonly maxWaitMs?: number | undefined }): Promise<void>;
}

/** Options that both queues take. */
export interface QueueOptions {
  /** How many jobs this process runs at once. Default: 5. */
  readonly maxConcurrent?: number | undefined;
  /** Receives the queue's own errors. A command's failure goes to `mediator.onError`. Default: the console. */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}
