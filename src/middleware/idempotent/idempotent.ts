import { sleep } from '../../core/async/sleep.js';
import type { Context } from '../../core/contracts/context.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { markRetryable } from '../../core/contracts/job.js';
import { builtInKey } from '../../core/contracts/keys.js';
import { defineMiddleware, type Next, type StagedMiddleware } from '../../core/contracts/middleware.js';
import { inputBeforeTransforms } from '../../core/middleware-api.js';
import { checkOptions, FUNCTION, STORE, TEXT, whole } from '../../core/setup/option-rules.js';
import { randomId } from '../../core/text/random-id.js';
import { decode, encode, isPlain } from '../../stores/codec.js';
import { memoryStore } from '../../stores/memory/store.js';
import type { Store } from '../../stores/store.js';
import { hasAbandonedWork, trackAbandonedWork } from '../resilience/abandoned-work.js';
import { recordNestedCalls } from '../reuse/nested-access.js';
import { SingleFlight } from '../reuse/single-flight.js';
import { failClosed } from '../storage/store-failure.js';
import { storeKey } from '../storage/store-key.js';
import { type Claim, Claims } from './claims.js';
import { type Execution, Executions } from './executions.js';

/** Options of `idempotent`. */
export interface IdempotentOptions<Input = unknown, Services = unknown> {
  /** Names the operation, within its contract, caller and tenant. With `undefined` the call just runs. */
  readonly key: (ctx: Context<Input, Services>) => string | number | bigint | undefined;
  /** How long a key is remembered. Default: one day. */
  readonly ttlMs?: number | undefined;
  /** Default: a memory store of its own. */
  readonly store?: Store | undefined;
  /** How long a duplicate waits for an execution elsewhere to end. Default: 10,000. */
  readonly maxWaitMs?: number | undefined;
  /** Frees a key this long after its process dies, so that the work may run again. Default: `ttlMs`. */
  readonly leaseMs?: number | undefined;
  /** Tells apart listeners of one event that share a store. */
  readonly name?: string | undefined;
}

const MAX_POLL_MS = 250;
/** A default store has room for all its keys at this length, so large results cannot push keys out. */
const MAX_DEFAULT_STORE_RECORD_CHARS = 2_500;
const usesKey = /* @__PURE__ */ builtInKey<readonly KeyUse[]>('idempotent');

/** One use of a key by one `idempotent` in a call. An event's listeners share a call, so it may have several. */
interface KeyUse {
  readonly owner: object;
  readonly store: Store;
  readonly key: string;
  /** Whether a middleware further out may now send the call through again. */
  mayRepeat: boolean;
}

/** Runs a request, command or event once per key. Racing and later duplicates get the same result. */
export function idempotent<Input = unknown, Services = unknown>(
  options: IdempotentOptions<Input, Services>,
): StagedMiddleware<Input, Services> {
  const rules = {
    key: FUNCTION,
    ttlMs: whole(),
    store: STORE,
    maxWaitMs: whole(0),
    leaseMs: whole(),
    name: TEXT,
  };
  checkOptions('idempotent', options, rules, ['key']);
  const {
    key: keyOf,
    ttlMs = 86_400_000,
    store = defaultStore(),
    maxWaitMs = 10_000,
    leaseMs = ttlMs,
    name,
  } = options;
  const claims = new Claims(store, ttlMs, leaseMs);
  const executions = new Executions(options.store ? Infinity : MAX_DEFAULT_STORE_RECORD_CHARS);
  const flights = new SingleFlight<string>();

  /** Resolves to undefined once it has taken the key, or to the record of an earlier execution that finished. */
  async function acquire(
    claim: Claim,
    input: string,
    ctx: Context,
    signal: AbortSignal,
  ): Promise<string | undefined> {
    const giveUpAt = Date.now() + maxWaitMs;
    for (let pollMs = 5; ; pollMs = Math.min(pollMs * 2, MAX_POLL_MS)) {
      if (await claims.take(claim, ctx)) return undefined;
      const record = await failClosed(ctx, 'idempotency key', () => store.get(claim.key));
      const other = record === undefined ? undefined : decode<Execution>(record);
      if (other && other.input !== input) throw keyReused(ctx);
      if (other && other.state !== 'running') return record;
      if (Date.now() >= giveUpAt) throw markRetryable(ctx, stillRunning(ctx));
      await sleep(pollMs, signal);
    }
  }

  /** Runs the rest of the call, unless an execution with this key has. */
  async function runOnce(key: string, input: string, ctx: Context, next: Next): Promise<unknown> {
    let own: { result: unknown } | undefined;
    const record = await flights.run(key + input, ctx, async (signal) => {
      const execution: Execution = { id: randomId(), input, state: 'running' };
      const claim = { key, text: encode(execution) };
      const earlier = await acquire(claim, input, ctx, signal);
      if (earlier) return earlier;
      trackAbandonedWork(ctx);
      if (ctx.contract.kind === 'request') recordNestedCalls(ctx);
      try {
        own = { result: await next({ signal }) };
      } catch (error) {
        const settled = executions
          .afterFailure(execution, error, ctx)
          .then((outcome) => claims.settle(claim, outcome, ctx));
        // After a timeout the caller hears at once, while the key stays taken until the work has ended.
        if (!hasAbandonedWork(ctx, error)) await settled;
        throw error;
      }
      const done = executions.afterSuccess(execution, own.result, ctx);
      await claims.settle(claim, done, ctx);
      return done.record;
    });
    return own ? own.result : executions.resultOf(record, ctx);
  }

  async function run(userKey: unknown, ctx: Context, next: Next): Promise<unknown> {
    const { contract, caller } = ctx;
    const key = await storeKey('once', contract.name, caller?.tenant, caller?.id, name, String(userKey));
    const input = await storeKey('input', comparableInput(ctx));
    const use = { owner: claims, store, key, mayRepeat: false };
    refuseSharedKey(use, ctx);
    try {
      const result = await runOnce(key, input, ctx, next);
      // After an event has succeeded, whoever comes next is another listener.
      use.mayRepeat = contract.kind !== 'event';
      return result;
    } catch (error) {
      use.mayRepeat = true;
      throw error;
    }
  }

  return defineMiddleware({
    name: 'idempotent',
    stage: 'reuse',
    run(ctx, next) {
      const userKey = ctx.contract.kind === 'stream' ? undefined : keyOf(ctx);
      if (userKey === undefined) return next();
      if (userKey !== '' && /^(string|number|bigint)$/.test(typeof userKey)) return run(userKey, ctx, next);
      throw new TypeError(
        `idempotent: the key for ${ctx.contract.name} must be a number or a string that is not empty.`,
      );
    },
  });
}

/** Warns at its first eviction, because a forgotten key lets its call run twice. */
function defaultStore(): Store {
  let hasWarned = false;
  return memoryStore({
    onEvict() {
      if (hasWarned) return;
      hasWarned = true;
      console.warn(
        'tool-mediator: idempotent is out of room and forgets keys before their ttlMs. Give it a larger store, such as memoryStore({ maxEntries }), SQLite or Redis.',
      );
    },
  });
}

/** A class instance equals only itself, so if a transform made one, the input before it is compared. */
function comparableInput(ctx: Context): unknown {
  const accepted = inputBeforeTransforms(ctx) ?? ctx.input;
  return accepted === ctx.input || isPlain(ctx.input) ? ctx.input : accepted;
}

/** Throws if two listeners of an event share a key. The second would count as a duplicate, and never run. */
function refuseSharedKey(use: KeyUse, ctx: Context): void {
  const uses = ctx.get(usesKey) ?? [];
  const sharers = uses.filter(({ store, key }) => store === use.store && key === use.key);
  if (sharers.some(({ owner, mayRepeat }) => owner !== use.owner || !mayRepeat)) {
    throw new TypeError(
      `Two uses of idempotent() on ${ctx.contract.name} share a store and a key. Make one for each, with a name of its own.`,
    );
  }
  ctx.set(usesKey, [...uses, use]);
}

function keyReused({ contract }: Context): MediatorError {
  return new MediatorError(
    'conflict',
    `${contract.name} was already called with this key and other input. It did not run.`,
  );
}

function stillRunning({ contract }: Context): MediatorError {
  return new MediatorError(
    'unavailable',
    `An earlier ${contract.name} with this key is still running, or stopped before its outcome was recorded. It was not run again.`,
    { details: { retryAfterMs: 1_000 } },
  );
}
