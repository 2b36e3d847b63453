import type { Context } from '../../core/contracts/context.js';
import { builtInKey, type Key, modelNoteKey } from '../../core/contracts/keys.js';
import type { Next, StagedMiddleware } from '../../core/contracts/middleware.js';
import { BOOLEAN, checkOptions, FUNCTION, whole } from '../../core/setup/option-rules.js';
import { memoryStore } from '../../stores/memory/store.js';
import { mayReuse, recordNestedCalls } from '../reuse/nested-access.js';
import { SingleFlight } from '../reuse/single-flight.js';
import {
  ageOf,
  cacheHitKey,
  decodeResult,
  defineReadMiddleware,
  encodeResult,
  resultKeyFunction,
  STORED_RESULT_OPTIONS,
  type StoredResult,
  type StoredResultOptions,
  staleKey,
} from '../reuse/stored-result.js';
import { bestEffort } from '../storage/store-failure.js';
import { storeKey } from '../storage/store-key.js';
import { endGeneration, type Generation, generationOf, type Label } from './invalidation.js';

/** Pass `cacheRefreshKey.of(true)` in a call's `values` to run the handler and replace the cached result. */
export const cacheRefreshKey: Key<boolean> = /* @__PURE__ */ builtInKey('cacheRefresh');

/** Options of `cache`. */
export interface CacheOptions<Input = unknown, Services = unknown>
  extends StoredResultOptions<Input, Services> {
  readonly ttlMs: number;
  /** Whether each hit starts `ttlMs` again. Default: false. */
  readonly sliding?: boolean | undefined;
  /** With `sliding`, the age past which even a result in constant use is dropped. */
  readonly maxAgeMs?: number | undefined;
  /** Words to invalidate this call's result by. */
  readonly tags?: ((ctx: Context<Input, Services>) => readonly string[]) | undefined;
}

/** The `cache` middleware. */
export interface Cache<Input = unknown, Services = unknown> extends StagedMiddleware<Input, Services> {
  /** Drops every caller's results for these contracts and tags, in all processes that share the store. */
  invalidate(...labels: Label[]): Promise<void>;
}

/** How long a generation outlives its results, so that it cannot expire under a slow handler. */
const GRACE_MS = 3_600_000;

/** Answers a request with a copy of an earlier result. While its store is down, the handler runs. */
export function cache<Input = unknown, Services = unknown>(
  options: CacheOptions<Input, Services>,
): Cache<Input, Services> {
  const rules = {
    ttlMs: whole(),
    sliding: BOOLEAN,
    maxAgeMs: whole(),
    tags: FUNCTION,
    ...STORED_RESULT_OPTIONS,
  };
  checkOptions('cache', options, rules, ['ttlMs']);
  const { ttlMs, sliding, maxAgeMs = Infinity, tags = () => [], store = memoryStore() } = options;
  const keyOf = resultKeyFunction('cache', options);
  const flights = new SingleFlight<string | undefined>();
  const labelTtlMs = ttlMs + GRACE_MS;

  const renew = (generations: readonly Generation[]): Promise<unknown> =>
    Promise.all(generations.map(({ key, token }) => store.swap(key, token, token, labelTtlMs)));

  async function readOrCompute(
    ctx: Context,
    next: Next,
    key: string,
    generations: readonly Generation[],
  ): Promise<unknown> {
    const isRefresh = ctx.get(cacheRefreshKey);
    // `load` sets one of these. Both stay undefined if this call joins another call's load.
    let computed: { value: unknown } | undefined;
    let hit: StoredResult | undefined;

    const load = async (signal: AbortSignal): Promise<string | undefined> => {
      const found = isRefresh ? undefined : await bestEffort(ctx, () => store.get(key));
      const stored = decodeResult(found, ctx);
      const isFresh = found && stored && ageOf(stored) < maxAgeMs;
      // An entry from release 0.1.0 lists no nested calls. It is replaced, unless this call may use it anyway.
      if (isFresh && (stored.nested || (await mayReuse(undefined, ctx)))) {
        hit = stored;
        if (sliding)
          await bestEffort(ctx, () =>
            Promise.all([store.swap(key, found, found, ttlMs), renew(generations)]),
          );
        return found;
      }
      recordNestedCalls(ctx);
      computed = { value: await next({ signal }) };
      const text = ctx.get(staleKey) ? undefined : encodeResult(computed.value, ctx);
      if (text === undefined) return undefined;
      // A miss writes only if the key is still empty, so that it cannot overwrite a newer result from a refresh.
      const write = isRefresh || found ? 'set' : 'add';
      await bestEffort(ctx, () => Promise.all([store[write](key, text, ttlMs), renew(generations)]));
      return text;
    };

    const shared = await (isRefresh ? load(ctx.signal) : flights.run(key, ctx, load));
    if (computed) return computed.value;
    hit ??= decodeResult(shared, ctx);
    // The result cannot be copied, or this call fails its access checks. The entry stays for callers who pass them.
    if (!hit || !(await mayReuse(hit.nested, ctx))) return next();
    ctx.set(cacheHitKey, { ageMs: ageOf(hit) });
    if (hit.note) ctx.set(modelNoteKey, hit.note);
    return hit.value;
  }

  async function run(ctx: Context<Input, Services>, next: Next): Promise<unknown> {
    const callKey = await keyOf(ctx);
    const given = tags(ctx);
    // Untyped code may give one tag by itself, which would be spread into letters.
    const labels = [ctx.contract, ...(typeof given === 'string' ? [given] : given)];
    const generations = await bestEffort(ctx, () =>
      Promise.all(labels.map((label) => generationOf(store, label, labelTtlMs))),
    );
    if (!generations) return next();
    const key = await storeKey(callKey, new Set(generations.map(({ token }) => token)));
    return readOrCompute(ctx, next, key, generations);
  }

  return Object.freeze({
    ...defineReadMiddleware('cache', run),
    invalidate: async (...labels: Label[]) =>
      void (await Promise.all(labels.map((label) => endGeneration(store, label)))),
  });
}
