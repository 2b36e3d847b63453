import type { Caller, Context, Emit } from './context.js';
import type { Contract } from './contract.js';

const STAGES = ['observe', 'guard', 'app', 'reuse', 'attempt'] as const;

/** A middleware's place in the pipeline, outermost first: observe, guard, app, reuse, attempt. */
export type Stage = (typeof STAGES)[number];

/** What `next` may replace for the rest of the pipeline. */
export interface Changes {
  /** Parsed only when it comes from the `observe` stage. */
  readonly input?: unknown;
  /** Replaces `ctx.signal`; join the two with `AbortSignal.any` to keep the caller's abort. */
  readonly signal?: AbortSignal;
  /** Receives a stream's items in place of `ctx.emit`. */
  readonly emit?: Emit;
}

/** Runs the rest of the pipeline, and may be called again. For a stream it settles when the stream ends. */
export type Next = (changes?: Changes) => Promise<unknown>;

/** Wraps a call of any kind. It returns the result, normally that of `next()`. */
export type MiddlewareFunction<Input = unknown, Services = unknown> = (
  ctx: Context<Input, Services>,
  next: Next,
) => Promise<unknown>;

/** A middleware with a name and a stage. */
export interface StagedMiddleware<Input = unknown, Services = unknown> {
  readonly name: string;
  readonly stage: Stage;
  readonly run: MiddlewareFunction<Input, Services>;
  /** Marks a guard that has no side effects, so that it also runs before a person is asked to approve. */
  readonly pure?: boolean | undefined;
  /** Return false to hide a tool from this caller's model. */
  readonly offers?:
    | ((offer: { readonly contract: Contract; readonly caller: Caller | undefined }) => boolean)
    | undefined;
}

/** What `use` takes. A plain function runs in the `app` stage. */
export type Middleware<Input = unknown, Services = unknown> =
  MiddlewareFunction<Input, Services> | StagedMiddleware<Input, Services>;

/** Gives a middleware a name and a stage. */
export function defineMiddleware<Input = unknown, Services = unknown>(
  middleware: StagedMiddleware<Input, Services>,
): StagedMiddleware<Input, Services> {
  if (typeof middleware?.run !== 'function' || !STAGES.includes(middleware.stage)) {
    throw new TypeError(
      `A middleware is a (ctx, next) function, or { name, stage, run } with one of the stages ${STAGES.join(', ')}.`,
    );
  }
  return Object.freeze({ ...middleware });
}

/** Turns a plain function into a middleware of the `app` stage, and validates either form. */
export function toStaged<Input, Services>(
  middleware: Middleware<Input, Services>,
): StagedMiddleware<Input, Services> {
  return defineMiddleware(
    typeof middleware === 'function'
      ? { name: middleware.name || 'anonymous', stage: 'app', run: middleware }
      : middleware,
  );
}

/** Middleware in running order: by stage, and as given within a stage. */
export function inStageOrder(middleware: readonly StagedMiddleware[]): StagedMiddleware[] {
  return STAGES.flatMap((stage) => middleware.filter((each) => each.stage === stage));
}
