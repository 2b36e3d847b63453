import { Redis } from 'ioredis';
import { cache, idempotent, rateLimit } from 'tool-mediator/middleware';
import { redisStore } from 'tool-mediator/redis';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Ask, Count, Outer, outcome, setUp } from '../../middleware/support.js';
import { lacksRedis, type RedisServer, startRedis } from '../../support/redis.js';
import { expectOneEffectAndOneLimit } from '../race.js';
import { behavesAsStore } from '../store-conformance.js';

it('needs a url, and does not echo a wrong one', async () => {
  await expect(redisStore({ url: 'localhost' })).rejects.toThrow('starts with redis://');
  await expect(redisStore({ keyPrefix: 'a:' })).rejects.toThrow('not one of its fields');
  await expect(redisStore({ url: 'user:secret@nowhere' })).rejects.not.toThrow('secret');
});

describe.skipIf(lacksRedis("the Redis store's conformance tests"))('conformance', () =>
  behavesAsStore(async () => {
    const server = await startRedis();
    const store = await redisStore({ url: server.url, timeoutMs: 30_000 });
    return { store, close: () => store.close().then(server.close) };
  }),
);

describe.skipIf(lacksRedis('the tests of Redis outages and of several processes on Redis'))(
  'on a real server',
  () => {
    let server: RedisServer;
    beforeEach(async () => {
      server = await startRedis();
      return server.close;
    });

    async function open(options = {}) {
      const store = await redisStore({ url: server.url, timeoutMs: 10_000, ...options });
      onTestFinished(store.close);
      return store;
    }
    const recovered = (store) => vi.waitFor(() => store.get('any'), { timeout: 30_000 });

    it('gives 4 processes racing 1,000 duplicates one effect, and one exact rate limit', () =>
      expectOneEffectAndOneLimit(server.url));

    it('fails closed while Redis is stopped, except for the cache, and then recovers', async () => {
      const store = await open();
      const refund = vi.fn(async (order) => {
        if (order === 'mid-call') await server.stop();
        return `refunded ${order}`;
      });
      const { mediator, errors } = setUp();
      mediator
        .handle(Ask, refund, { use: [idempotent({ key: (ctx) => ctx.input, store })] })
        .handle(Outer, () => 'limited', { use: [rateLimit({ limit: 10, windowMs: 600_000, store })] })
        .handle(Count, (n) => n, { use: [cache({ ttlMs: 600_000, store })] });
      const callAll = (order) =>
        Promise.all(
          [mediator.request(Ask, order), mediator.request(Outer, 0), mediator.request(Count, 1)].map(outcome),
        );

      expect(await callAll('before')).toEqual(['refunded before', 'limited', 1]);
      expect(await mediator.request(Ask, 'mid-call')).toBe('refunded mid-call');
      expect(await callAll('during')).toEqual(['unavailable', 'unavailable', 1]);
      expect(errors.map((error) => error.message)).toContain(
        'Outer did not run, because the store for its rate limit is unavailable. Try again later.',
      );

      await server.start();
      await recovered(store);
      for (const order of ['before', 'mid-call', 'during'])
        expect(await callAll(order)).toEqual([`refunded ${order}`, 'limited', 1]);
      expect(refund.mock.calls.map(([order]) => order)).toEqual(['before', 'mid-call', 'during']);
    });

    it('does not hang on a server that has stopped answering', async () => {
      const store = await open({ timeoutMs: 500 });
      await recovered(store);
      const thaw = server.freeze();
      expect(await outcome(store.get('key'))).toBe('unavailable');
      expect(await outcome((await open({ timeoutMs: 100 })).get('key'))).toBe('unavailable');
      thaw();
      await recovered(store);
    });

    it('can be made while Redis is down, and never sends a refused write later', async () => {
      await server.stop();
      const store = await open();
      await expect(store.set('key', 'value')).rejects.toMatchObject({
        code: 'unavailable',
        cause: { code: 'ECONNREFUSED' },
      });
      await server.start();
      await recovered(store);
      expect(await store.get('key')).toBeUndefined();
    });

    it('puts its prefix before every key, and says at once when the password is wrong', async () => {
      const store = await open({ prefix: 'shop:' });
      await Promise.all([store.set('a', '1'), store.add('b', '1'), store.increment('c', 600_000)]);
      const admin = new Redis(server.url);
      onTestFinished(() => admin.disconnect());
      expect((await admin.keys('*')).sort()).toEqual(['shop:a', 'shop:b', 'shop:c']);
      await admin.config('SET', 'requirepass', 'right');
      await expect(open({ url: server.url.replace('//', '//:wrong@') })).rejects.toThrow('password');
      await expect(open()).rejects.toThrow('password');
    });
  },
);
