import { Redis } from 'ioredis';
import { redisStore } from 'tool-mediator/redis';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { lacksRedis, startRedis } from '../../support/redis.js';
import { DONE, refund, shop } from './support.js';

const SECRET = { experimental_toolApprovalSecret: 'a secret that only the server knows' };

describe.skipIf(lacksRedis('approval while Redis fails'))('with a real Redis', () => {
  let server = null;
  let stores = null;
  beforeAll(async () => {
    server = await startRedis();
    stores = await Promise.all([1, 2].map(() => redisStore({ url: server.url, timeoutMs: 1000 })));
  });
  afterAll(async () => {
    await Promise.all(stores.map(({ close }) => close()));
    await server.close();
  });

  /** Each starts a fault, and answers the function that ends it. */
  const FAULTS = {
    frozen: async () => server.freeze(),
    async killed() {
      const admin = new Redis(server.url);
      const pid = Number(/process_id:(\d+)/.exec(await admin.info('server'))[1]);
      admin.disconnect();
      process.kill(pid, 'SIGKILL');
      await server.stop();
      return () => server.start();
    },
  };

  /** A store that meets a fault at one of its operations: before it is sent, or before its reply arrives. */
  function failingAt(step, moment, fault) {
    let operations = 0;
    let end = null;
    const wrap =
      (name) =>
      async (...args) => {
        if (operations++ !== step) return stores[0][name](...args);
        if (moment === 'after') await stores[0][name](...args);
        end = await FAULTS[fault]();
        return moment === 'after' ? stores[0].get('the reply is lost') : stores[0][name](...args);
      };
    async function recover() {
      await end?.();
      await vi.waitFor(() => Promise.all(stores.map((store) => store.get('up'))), 20_000);
    }
    return { store: { ...stores[0], get: wrap('get'), add: wrap('add'), swap: wrap('swap') }, recover };
  }

  const cases = (steps) =>
    Object.keys(FAULTS).flatMap((fault) =>
      steps.flatMap((name, step) => ['before', 'after'].map((moment) => [fault, moment, name, step])),
    );

  test.each(cases(['read to ask', 'write to ask', 'read to spend', 'write to spend']))(
    'with a session, %s %s the %s: nothing runs, and then the refund is paid once',
    async (fault, moment, name, step) => {
      const { store, recover } = failingAt(step, moment, fault);
      const { ask, answer, paid } = shop({ session: `${fault} ${moment} ${name}`, store });
      const first = await ask([refund(7)]);
      const told = first.shown.length > 0 ? await answer(first.yes) : first.told;
      expect([told, paid]).toEqual([expect.stringMatching(/^unavailable: Refund did not run/), []]);

      await recover();
      const { yes } = first.shown.length > 0 ? first : await ask([refund(7)]);
      const retold = await Promise.all(stores.map((each) => answer(yes, { store: each })));
      expect([paid, retold.filter((text) => text === DONE).length]).toEqual([[7], 1]);
    },
  );

  test('a write that landed late is taken back in the store, where other processes see it', async () => {
    const { store, recover } = failingAt(3, 'before', 'frozen');
    const add = vi.fn(store.add);
    const { ask, answer } = shop({ session: 'late', store: { ...store, add } });
    await answer((await ask([refund(7)])).yes);
    await recover();
    await vi.waitFor(
      async () => expect(await stores[1].get(add.mock.calls[0][0])).not.toContain('"answer"'),
      20_000,
    );
  });

  test.each(cases(['read', 'write']))(
    'with a secret, %s %s the %s: an unpaid refund is never said to be paid',
    async (fault, moment, name, step) => {
      const { store, recover } = failingAt(step, moment, fault);
      const { ask, answer, paid } = shop({ store });
      const { yes } = await ask([refund(7)], {}, SECRET);
      expect([await answer(yes, {}, SECRET), paid]).toEqual([expect.stringMatching(/^unavailable/), []]);

      await recover();
      const told = await answer(yes, { store: stores[1] }, SECRET);
      expect(told).toMatch(paid.length === 1 ? DONE : 'may or may not have taken effect');
      expect(paid.length).toBeLessThanOrEqual(1);
      if (name === 'read') expect(paid).toEqual([7]);
    },
  );
});
