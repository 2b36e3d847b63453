/// <reference lib="esnext.disposable" preserve="true" />
import type { CallOptions, Context, Dispatch } from './contracts/context.js';
import type { Contract, HandledContract, Handler, ParsedInputOf } from './contracts/contract.js';
import type { Middleware, Next, StagedMiddleware } from './contracts/middleware.js';

/** Options of `handle`. */
export interface HandleOptions<Input = unknown, Services = unknown> {
  /** Middleware for this handler alone. Within a stage it runs after the mediator's. */
  readonly use?: readonly Middleware<Input, Services>[];
}

/** Options of `on`. */
export interface ListenOptions<Input = unknown, Services = unknown> extends HandleOptions<Input, Services> {
  /** Removes the listener when it aborts. */
  readonly signal?: AbortSignal;
}

/** Undoes a registration. Call it, or hold it with `using`. */
export type Unsubscribe = (() => void) & Disposable;

/** Something that takes handlers: a mediator or one of its groups. */
export interface Handles<Services = unknown> {
  /** Registers the one handler of a request, command or stream. */
  handle<C extends HandledContract>(
    contract: C,
    handler: NoInfer<Handler<C, Services>>,
    options?: NoInfer<HandleOptions<ParsedInputOf<C>, Services>>,
  ): this;
}

/** Handlers that are switched on and off together while the application runs. */
export interface Group<Services = unknown> extends Handles<Services>, Disposable {
  readonly name: string;
  readonly enabled: boolean;
  enable(): this;
  /** Refuses the group's calls and withdraws its tools. Handlers that have started keep running. */
  disable(): this;
  /** Removes the group's handlers for good, which frees their contracts for new ones. */
  dispose(): void;
}

/** Makes a compile error of middleware that awaits `next()` and returns nothing, which would lose every result. */
type Returning<Result, Services> = ((ctx: Context<unknown, Services>, next: Next) => Promise<Result>) &
  NoInfer<
    [Result] extends [undefined]
      ? unknown
      : [Result] extends [Awaited<void>]
        ? 'Return the result of next()'
        : unknown
  >;

/** Routes each call through the middleware pipeline to its handler or listeners. */
export interface Mediator<Services = unknown> extends Dispatch<CallOptions>, Handles<Services> {
  /** Adds a listener to an event. */
  on<C extends Contract<'event'>>(
    event: C,
    listener: NoInfer<Handler<C, Services>>,
    options?: NoInfer<ListenOptions<ParsedInputOf<C>, Services>>,
  ): Unsubscribe;
  /** Adds middleware for every contract, including those already handled. */
  use<Result>(middleware: StagedMiddleware<unknown, Services> | Returning<Result, Services>): this;
  /** Adds a hook that is told of every failure, once, with the original error. An abort is no failure. */
  onError(hook: (error: unknown, ctx: Context<unknown, Services>) => unknown): this;
  /** Starts a named group of handlers, enabled unless told otherwise. */
  group(name: string, options?: { readonly enabled?: boolean }): Group<Services>;
}
