import type { Context } from '../../core/contracts/context.js';
import { hasEffects } from '../../core/contracts/has-effects.js';
import { builtInKey, type Key, modelNoteKey } from '../../core/contracts/keys.js';
import {
  defineMiddleware,
  type MiddlewareFunction,
  type StagedMiddleware,
} from '../../core/contracts/middleware.js';
import { isOnHandler, markedWith, reportSuppressed } from '../../core/middleware-api.js';
import { BOOLEAN, FUNCTION, STORE } from '../../core/setup/option-rules.js';
import { decode, encode } from '../../stores/codec.js';
import type { Store } from '../../stores/store.js';
import { storeKey } from '../storage/store-key.js';
import { type NestedCall, nestedCallsOf } from './nested-access.js';

/** Set when the cache answered this call. */
export const cacheHitKey: Key<{ readonly ageMs: number }> = /* @__PURE__ */ builtInKey('cacheHit');

/** Set when `offline` answered this call, or one nested in it, with an old result. */
export const staleKey: Key<{ readonly ageMs: number }> = /* @__PURE__ */ builtInKey('stale');

/** Where `cache`, `offline` and `replay` keep results, and which calls share one. */
export interface StoredResultOptions<Input = unknown, Services = unknown> {
  /** Stands for the input in the key. Contract, caller and tenant stay part of it. */
  readonly key?: ((ctx: Context<Input, Services>) => unknown) | undefined;
  /** `false` shares results among all callers of a tenant. Default: true. */
  readonly perCaller?: boolean | undefined;
  /** Default: a memory store of its own. */
  readonly store?: Store | undefined;
}

/** The rules for `StoredResultOptions`. */
export const STORED_RESULT_OPTIONS = { key: FUNCTION, perCaller: BOOLEAN, store: STORE };

/** A result as it is stored. */
export interface StoredResult {
  readonly value: unknown;
  /** When the handler gave it, in milliseconds since 1970. */
  readonly at: number;
  readonly note: string | undefined;
  /** Absent from entries that release 0.1.0 stored. */
  readonly nested?: readonly NestedCall[];
}

/** The function that gives a call's key in the store. */
export function resultKeyFunction<Input, Services>(
  owner: string,
  { key = (ctx) => ctx.input, perCaller = true }: StoredResultOptions<Input, Services>,
): (ctx: Context<Input, Services>) => Promise<string> {
  return async (ctx) => {
    const { contract, caller } = ctx;
    return storeKey(owner, contract.name, caller?.tenant, perCaller && caller?.id, await key(ctx));
  };
}

/**
 * A middleware that may answer a request in its handler's place. Registered for the whole mediator, it skips
 * requests with side effects, or a second order would get the first one's result and never be placed.
 */
export function defineReadMiddleware<Input, Services>(
  name: string,
  run: MiddlewareFunction<Input, Services>,
): StagedMiddleware<Input, Services> {
  const mark = Symbol(name);
  return defineMiddleware({
    name,
    stage: 'reuse',
    ...markedWith(mark),
    run: (ctx, next) =>
      ctx.contract.kind === 'request' && (!hasEffects(ctx.contract) || isOnHandler(mark, ctx))
        ? run(ctx, next)
        : next(),
  });
}

/** A result as text, with its real age. One that cannot be stored is reported and gives `undefined`. */
export function encodeResult(value: unknown, ctx: Context): string | undefined {
  const at = Date.now() - (ctx.get(cacheHitKey)?.ageMs ?? 0);
  try {
    return encode({
      value,
      at,
      note: ctx.get(modelNoteKey),
      nested: nestedCallsOf(ctx),
    } satisfies StoredResult);
  } catch (error) {
    reportSuppressed(error, ctx);
    return undefined;
  }
}

/** A private copy of a stored result. One that cannot be read is reported and gives `undefined`. */
export function decodeResult(text: string | undefined, ctx: Context): StoredResult | undefined {
  try {
    return text === undefined ? undefined : decode<StoredResult>(text);
  } catch (error) {
    reportSuppressed(error, ctx);
    return undefined;
  }
}

/** Never negative, though the clock of the process that stored it may be ahead. */
export function ageOf({ at }: StoredResult): number {
  return Math.max(0, Date.now() - at);
}
