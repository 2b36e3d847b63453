import type { Context, Emit } from '../core/contracts/context.js';
import { defineKey } from '../core/contracts/keys.js';
import { defineMiddleware, type Next, type StagedMiddleware } from '../core/contracts/middleware.js';
import { checkOptions, whole } from '../core/setup/option-rules.js';
import { memoryStore } from '../stores/memory/store.js';
import { mayReuse, recordNestedCalls } from './reuse/nested-access.js';
import {
  decodeResult,
  encodeResult,
  resultKeyFunction,
  STORED_RESULT_OPTIONS,
  type StoredResultOptions,
} from './reuse/stored-result.js';
import { bestEffort } from './storage/store-failure.js';

/** Options of `replay`. */
export interface ReplayOptions<Input = unknown, Services = unknown>
  extends StoredResultOptions<Input, Services> {
  /** How long an item is kept. Default: one day. */
  readonly maxAgeMs?: number | undefined;
}

/** `refreshEvery` runs a call's stream many times, and only the first may start with the old item. */
const hasReplayedKey = /* @__PURE__ */ defineKey<boolean>('hasReplayed', { inherit: false });

/** Starts a stream with the last item that it gave before, then goes live. */
export function replay<Input = unknown, Services = unknown>(
  options: ReplayOptions<Input, Services> = {},
): StagedMiddleware<Input, Services> {
  checkOptions('replay', options, { maxAgeMs: whole(), ...STORED_RESULT_OPTIONS });
  const { maxAgeMs = 86_400_000, store = memoryStore() } = options;
  const keyOf = resultKeyFunction('replay', options);

  async function tryToStore(key: string, item: unknown, ctx: Context): Promise<boolean> {
    const text = encodeResult(item, ctx);
    if (!text) return false;
    return (await bestEffort(ctx, () => store.set(key, text, maxAgeMs).then(() => true))) ?? false;
  }

  async function run(ctx: Context<Input, Services>, next: Next, emit: Emit): Promise<unknown> {
    const key = await keyOf(ctx);
    if (!ctx.get(hasReplayedKey)) {
      ctx.set(hasReplayedKey, true);
      const last = decodeResult(await bestEffort(ctx, () => store.get(key)), ctx);
      if (last && (await mayReuse(last.nested, ctx)) && !(await emit(last.value))) return undefined;
    }
    recordNestedCalls(ctx);
    // After one failure it stops storing, or each item of a long stream would wait for the store and be reported.
    let isStoring = true;
    return next({
      async emit(item) {
        if (isStoring) isStoring = await tryToStore(key, item, ctx);
        return emit(item);
      },
    });
  }

  return defineMiddleware({
    name: 'replay',
    stage: 'reuse',
    run: (ctx, next) => (ctx.emit ? run(ctx, next, ctx.emit) : next()),
  });
}
