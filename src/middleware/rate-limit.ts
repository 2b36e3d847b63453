import type { Context, Origin } from '../core/contracts/context.js';
import { MediatorError } from '../core/contracts/errors.js';
import { jobKey } from '../core/contracts/job.js';
import { defineKey } from '../core/contracts/keys.js';
import { defineMiddleware, type StagedMiddleware } from '../core/contracts/middleware.js';
import { markedWith, registrationOf } from '../core/middleware-api.js';
import { checkOptions, FUNCTION, STORE, TEXT, whole } from '../core/setup/option-rules.js';
import { memoryStore } from '../stores/memory/store.js';
import type { Store } from '../stores/store.js';
import { failClosed } from './storage/store-failure.js';
import { storeKey } from './storage/store-key.js';

/** Options of `rateLimit`. */
export interface RateLimitOptions<Input = unknown, Services = unknown> {
  /** How many calls pass in one window. */
  readonly limit: number;
  /** A window opens with its first call and lasts this long. */
  readonly windowMs: number;
  /** Whose calls count together, within a tenant. Default: the caller's id. */
  readonly key?: ((ctx: Context<Input, Services>) => string | number | undefined) | undefined;
  /** Default: a memory store of its own. */
  readonly store?: Store | undefined;
  /** Limiters of one name and window share counters. Default: where this one is registered. */
  readonly name?: string | undefined;
}

/** Refuses calls past a limit with `rate_limited`, saying how long to wait. */
export function rateLimit<Input = unknown, Services = unknown>(
  options: RateLimitOptions<Input, Services>,
): StagedMiddleware<Input, Services> {
  const rules = { limit: whole(), windowMs: whole(), key: FUNCTION, store: STORE, name: TEXT };
  checkOptions('rateLimit', options, rules, ['limit', 'windowMs']);
  const { limit, windowMs, key = (ctx) => ctx.caller?.id, store = memoryStore(), name } = options;
  const mark = Symbol('rateLimit');
  const countedKey = defineKey<{ counter: string; origin: Origin }>('rateLimit');
  let identity: unknown = name;

  async function countOrRefuse(counter: string, ctx: Context): Promise<void> {
    const { count, remainingMs } = await failClosed(ctx, 'rate limit', () =>
      store.increment(counter, windowMs),
    );
    if (count <= limit) return;
    throw new MediatorError(
      'rate_limited',
      `Too many calls, so ${ctx.contract.name} did not run. Try again in ${Math.ceil(remainingMs / 1000)} s.`,
      { details: { retryAfterMs: remainingMs } },
    );
  }

  return defineMiddleware<Input, Services>({
    name: 'rateLimit',
    stage: 'guard',
    ...markedWith(mark),
    async run(ctx, next) {
      identity ??= [registrationOf(mark, ctx), limit];
      // Awaited because an untyped async key would otherwise give each call a counter of its own.
      const counter = await storeKey('limit', identity, windowMs, ctx.caller?.tenant, await key(ctx));
      // Nested calls are not counted again, or a limit could stop a handler half-way through its work.
      const counted = ctx.parent?.get(countedKey);
      const isCovered = counted?.counter === counter && counted.origin === ctx.origin;
      // A queued command was counted when it was queued.
      if (!isCovered && ctx.get(jobKey)?.phase !== 'running') await countOrRefuse(counter, ctx);
      ctx.set(countedKey, { counter, origin: ctx.origin });
      return next();
    },
  });
}
