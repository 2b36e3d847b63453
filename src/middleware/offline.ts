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
  KEEP_OPTIONS,
  type KeepOptions,
  resultKeys,
  staleKey,
} from './reuse/stored-result.js';
import { bestEffort } from './storage/store-failure.js';

/** Options of `offline`. */
export interface OfflineOptions<Input = unknown, Services = unknown> extends KeepOptions<Input, Services> {
  /** How long a result is kept. Default: one day. */
  readonly maxAgeMs?: number | undefined;
  /** Which errors mean that the source is down. Default: `unavailable`, `timeout` and network errors. */
  readonly on?: ((error: unknown) => boolean) | undefined;
}

/** Answers a request whose source is down with its last good result, marked with its age. */
export function offline<Input = unknown, Services = unknown>(
  options: OfflineOptions<Input, Services> = {},
): StagedMiddleware<Input, Services> {
  checkOptions('offline', options, { maxAgeMs: whole(), on: FUNCTION, ...KEEP_OPTIONS });
  const { maxAgeMs = 86_400_000, on = isOutage, store = memoryStore() } = options;
  const keyOf = resultKeys('offline', options);

  async function run(ctx: Context<Input, Services>, next: Next): Promise<unknown> {
    const key = await keyOf(ctx);
    recordNestedCalls(ctx);
    try {
      const result = await next();
      const text = ctx.get(staleKey) ? undefined : encodeResult(result, ctx);
      if (text) await bestEffort(ctx, () => store.set(key, text, maxAgeMs));
      return result;
    } catch (error) {
      if (isWithdrawn(error)) await bestEffort(ctx, () => store.delete(key));
      if (isAbort(error, ctx.signal) || !on(error)) throw error;
      const kept = decodeResult(await bestEffort(ctx, () => store.get(key)), ctx);
      if (!kept || ageOf(kept) > maxAgeMs) throw error;
      if (!(await mayReuse(kept.nested, ctx, { mayAsk: true }))) throw error;
      reportSuppressed(error, ctx);
      if (kept.note) ctx.set(modelNoteKey, kept.note);
      markStale(ctx, ageOf(kept));
      return kept.value;
    }
  }

  return defineReadMiddleware('offline', run);
}

/** What the source has since removed or forbidden must not come back in an outage. */
function isWithdrawn(error: unknown): boolean {
  return error instanceof MediatorError && (error.code === 'not_found' || error.code === 'forbidden');
}

/** Marks the calls above this one too, since the model reads only the top one's note. */
function markStale(stale: Context, ageMs: number): void {
  const note = `${stale.contract.name} is unavailable, so its last known result was used, which is ${inWords(ageMs)} old.`;
  for (let ctx: Context | undefined = stale; ctx; ctx = ctx.parent) {
    const earlier = ctx.get(staleKey);
    if (earlier && earlier.ageMs >= ageMs) continue;
    const otherNote = earlier ? undefined : ctx.get(modelNoteKey);
    ctx.set(staleKey, { ageMs });
    ctx.set(modelNoteKey, otherNote ? `${otherNote} ${note}` : note);
  }
}

function inWords(durationMs: number): string {
  const seconds = durationMs / 1000;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} minutes` : `${Math.round(seconds / 3600)} hours`;
}
