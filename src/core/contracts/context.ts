import type { Contract, InputOf, OutputOf } from './contract.js';
import type { Key, KeyValue } from './keys.js';

/**
 * On whose behalf a call is made. To add fields of your own:
 * `declare module 'tool-mediator' { interface Caller { email?: string } }`
 */
export interface Caller {
  readonly id: string;
  readonly roles?: readonly string[];
  readonly tenant?: string;
}

/** The origin of a call that a model asked for. */
export interface AiOrigin {
  readonly kind: 'ai';
  readonly via: 'ai-sdk' | 'mcp' | 'function';
  readonly toolName: string;
  readonly toolCallId: string;
  /** The chat that the call belongs to. */
  readonly session?: string;
}

/** Where a call came from. An adapter sets it, and nested calls inherit it. */
export type Origin = { readonly kind: 'app' } | { readonly kind: 'http' } | AiOrigin;

/**
 * How an event's listeners run. `concurrent` and `sequential` run them all, then throw the one failure
 * or an `AggregateError` of several; `stopOnError` runs them in turn until one fails.
 */
export type PublishStrategy =
  | 'concurrent'
  | 'sequential'
  | 'stopOnError'
  | ((listeners: readonly (() => Promise<void>)[], ctx: Context) => unknown);

/** Options of a call made through `ctx`, which always keeps its origin and caller. */
export interface NestedCallOptions {
  readonly signal?: AbortSignal | undefined;
  /** Values for `ctx.get`, each made by `key.of(value)`. */
  readonly values?: Iterable<KeyValue> | undefined;
  /** How this event's listeners run, in place of the mediator's strategy. */
  readonly publish?: PublishStrategy | undefined;
}

/** Options of a call made through the mediator. */
export interface CallOptions extends NestedCallOptions {
  readonly caller?: Caller | undefined;
  readonly origin?: Origin | undefined;
}

/** A call's input and options. The input may be left out when the contract needs none. */
export type CallArguments<C extends Contract, Options> =
  undefined extends InputOf<C>
    ? [input?: InputOf<C>, options?: Options]
    : [input: InputOf<C>, options?: Options];

/** The four ways to make a call, which the mediator and every context share. None throws synchronously. */
export interface Dispatch<Options> {
  /** Runs a request's handler and resolves to its result. */
  request<C extends Contract<'request'>>(
    contract: C,
    ...rest: CallArguments<C, Options>
  ): Promise<OutputOf<C>>;
  /** Runs a command's handler. */
  send<C extends Contract<'command'>>(contract: C, ...rest: CallArguments<C, Options>): Promise<void>;
  /** Runs an event's listeners. */
  publish<C extends Contract<'event'>>(contract: C, ...rest: CallArguments<C, Options>): Promise<void>;
  /** Runs a stream's handler when the first item is asked for. Leaving the loop early aborts it. */
  stream<C extends Contract<'stream'>>(
    contract: C,
    ...rest: CallArguments<C, Options>
  ): AsyncIterableIterator<OutputOf<C>>;
}

/** Hands one item to a stream's reader. Resolves once they want the next, or to false if they have left. */
export type Emit = (item: unknown) => Promise<boolean>;

/** What middleware and handlers know of a call, and their way to make nested ones. */
export interface Context<Input = unknown, Services = unknown> extends Dispatch<NestedCallOptions> {
  readonly contract: Contract;
  /** The parsed input. In the `observe` stage, which comes before parsing, it is the input as sent. */
  readonly input: Input;
  readonly origin: Origin;
  readonly caller: Caller | undefined;
  readonly signal: AbortSignal;
  /** Unique to this call. A nested call's id is its top-level call's id, a dot and a number. */
  readonly id: string;
  /** The call that made this one. */
  readonly parent: Context | undefined;
  /** What the mediator's `scope` factory made for this top-level call. */
  readonly services: Services;
  /** Present on streams only, for middleware that adds or watches items. */
  readonly emit: Emit | undefined;
  get<Value>(key: Key<Value>): Value | undefined;
  set<Value>(key: Key<Value>, value: NoInfer<Value>): void;
}
