import type { Context, PublishStrategy } from '../contracts/context.js';

/** The part of Node's `AsyncLocalStorage` that the mediator uses. */
export interface Ambient {
  run<Result>(ctx: unknown, work: () => Result): Result;
  getStore(): unknown;
}

/** Options of `createMediator`. */
export interface MediatorOptions<Services = unknown> {
  /** How an event's listeners run. Default: `'concurrent'`. */
  readonly publish?: PublishStrategy;
  /** Makes `ctx.services`, once per top-level call that asks. They are disposed when the call ends. */
  readonly scope?: (ctx: Context) => Services;
  /** An `AsyncLocalStorage`. With it, a handler's calls on the mediator itself count as nested. */
  readonly ambient?: Ambient;
  /** How deep calls may nest. Default: 64. */
  readonly maxNesting?: number;
}
