import type { Context } from '../core/contracts/context.js';
import { isAbort, MediatorError } from '../core/contracts/errors.js';
import { modelNoteKey } from '../core/contracts/keys.js';
import type { Next, StagedMiddleware } from '../core/contracts/middleware.js';
import { reportSuppressed } from '../core/middleware-api.js';
import { checkOptions, FUNCTION, whole } from '../core/setup/option-rules.js';
import { memoryStore } from '../stores/memory/store.js';
import { isOutage } from './resilience/faults.js';
import { mayReuse, recordNestedCalls } from './reuse/nested-access.js';
import {
  ageOf,
  decodeResult,
  defineReadMiddleware,
  encodeResult,
  resultKeyFunction,
  STORED_RESULT_OPTIONS,
  type StoredResultOptions,
  staleKey,
} from './reuse/stored-result.js';
import { bestEffort } from './storage/store-failure.js';

/** Options of `offline`. */
export interface OfflineOptions<Input = unknown, Services = unknown>
  extends StoredResultOptions<Input, Services> {
  /** How long a result is kept. Default: one day. */
  readonly maxAgeMs?: number | undefined;
  /** Which errors mean that the source is down. Default: `unavailable`, `timeout` and network errors. */
  readonly on?: ((error: unknown) => boolean) | undefined;
}

/** Answers a request whose source is down with its last good result, marked with its age. */
export function offline<Input = unknown, Services = unknown>(
  options: OfflineOptions<Input, Services> = {},
): StagedMiddleware<Input, Services> {
  checkOptions('offline', options, { maxAgeMs: whole(), on: FUNCTION, ...STORED_RESULT_OPTIONS });
  const { maxAgeMs = 86_400_000, on = isOutage, store = memoryStore() } = options;
  const keyOf = resultKeyFunction('offline', options);

  async function run(ctx: Context<Input, Services>, next: Next): Promise<unknown> {
    const key = await keyOf(ctx);
    recordNestedCalls(ctx);
    try {
      const result = await next();
      const text = ctx.get(staleKey) ? undefined : encodeResult(result, ctx);
      if (text) await bestEffort(ctx, () => store.set(key, text, maxAgeMs));
      return result;
    } catch (error) {
      if (isGoneOrForbidden(error)) await bestEffort(ctx, () => store.delete(key));
      // Awaited because an untyped async `on` would otherwise say yes to every error.
      if (isAbort(error, ctx.signal) || !(await on(error))) throw error;
      const stored = decodeResult(await bestEffort(ctx, () => store.get(key)), ctx);
      if (!stored || ageOf(stored) > maxAgeMs) throw error;
      if (!(await mayReuse(stored.nested, ctx, { mayAsk: true }))) throw error;
      reportSuppressed(error, ctx);
      if (stored.note) ctx.set(modelNoteKey, stored.note);
      markStale(ctx, ageOf(stored));
      return stored.value;
    }
  }

  return defineReadMiddleware('offline', run);
}

/** What the source has since removed or forbidden must not come back in an outage. */
function isGoneOrForbidden(error: unknown): boolean {
  return error instanceof MediatorError && (error.code === 'not_found' || error.code === 'forbidden');
}

/** Marks the calls above this one too, since the model reads only the top one's note. */
function markStale(stale: Context, ageMs: number): void {
  const note = `${stale.contract.name} is unavailable, so its last known result was used, which is ${formatDuration(ageMs)} old.`;
  for (let ctx: Context | undefined = stale; ctx; ctx = ctx.parent) {
    const earlier = ctx.get(staleKey);
    if (earlier && earlier.ageMs >= ageMs) continue;
    const otherNote = earlier ? undefined : ctx.get(modelNoteKey);
    ctx.set(staleKey, { ageMs });
    ctx.set(modelNoteKey, otherNote ? `${otherNote} ${note}` : note);
  }
}

function formatDuration(durationMs: number): string {
  const seconds = durationMs / 1000;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} minutes` : `${Math.round(seconds / 3600)} hours`;
}
