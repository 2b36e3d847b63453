import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { createMediator, defineCommand } from 'tool-mediator';
import { bullQueue } from 'tool-mediator/queue';
import { redisStore } from 'tool-mediator/redis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { lacksRedis, startRedis } from '../../support/redis.js';

const Ship = defineCommand({ name: 'Ship', input: z.string() });
const timeoutMs = 10_000;
const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });

async function openServer() {
  const server = await startRedis();
  onTestFinished(server.close);
  const admin = new Redis(server.url).on('error', () => {});
  onTestFinished(() => admin.disconnect());
  return { ...server, admin };
}

async function openStore(url) {
  const store = await redisStore({ url, timeoutMs });
  onTestFinished(store.close);
  return store;
}

async function openQueue(url, handler = () => {}, options = {}) {
  const mediator = createMediator().handle(Ship, handler);
  const queue = await bullQueue(mediator, { url, timeoutMs, onError() {}, ...options });
  onTestFinished(() => queue.close({ maxWaitMs: 0 }));
  return queue;
}

/** A primary and its replica behind one address. As with a DNS name, only new connections follow a failover. */
async function openPair() {
  const [first, second] = await Promise.all([openServer(), openServer()]);
  await first.admin.config('SET', 'repl-diskless-sync-delay', '0');
  await second.admin.replicaof(first.host, first.port);
  await eventually(async () => expect(await second.admin.info('replication')).toContain('link_status:up'));
  let primary = first;
  const proxy = createServer((socket) =>
    pipeline(socket, connect(primary.port, primary.host), socket, () => {}),
  );
  await once(proxy.listen(0, first.host), 'listening');
  onTestFinished(() => void proxy.close());
  return {
    url: `redis://${first.host}:${proxy.address().port}`,
    async failOver() {
      await first.admin.set('replicated', 'yes');
      await eventually(async () => expect(await second.admin.get('replicated')).toBe('yes'));
      await second.admin.replicaof('NO', 'ONE');
      await first.admin.replicaof(second.host, second.port);
    },
    moveAddress() {
      primary = second;
    },
  };
}

describe.skipIf(lacksRedis('the tests of a Redis failover and of database numbers'))('on Redis', () => {
  it.each([
    ['a command', (store) => store.set('key', '1'), '1'],
    ['a script', (store) => store.increment('key', 600_000), '1'],
  ])('a store follows a failover, once the old primary has refused %s', async (_, write, expected) => {
    const pair = await openPair();
    const store = await openStore(pair.url);
    await pair.failOver();
    await expect(write(store)).rejects.toMatchObject({
      code: 'unavailable',
      cause: { message: expect.stringContaining('READONLY') },
    });
    pair.moveAddress();
    await eventually(() => write(store));
    expect(await store.get('key')).toBe(expected);
  });

  it('a queue follows a failover, and records a job that ended during it', async () => {
    const pair = await openPair();
    const [shipped, errors] = [[], []];
    async function ship(parcel) {
      if (parcel === 'during') await pair.failOver();
      shipped.push(parcel);
    }
    const onError = (error) => errors.push(error.message);
    const queue = await openQueue(pair.url, ship, { onError, leaseMs: 600_000 });
    await queue.send(Ship, 'during');
    await eventually(() => expect(errors.join()).toContain('is a replica'));
    await expect(queue.send(Ship, 'refused')).rejects.toMatchObject({ code: 'unavailable' });
    await setTimeout(300);
    expect(errors.filter((message) => message.includes('is a replica'))).toHaveLength(1);

    pair.moveAddress();
    await eventually(() => queue.send(Ship, 'after'));
    await queue.drain();
    expect(shipped).toEqual(['during', 'after']);
  });

  it('uses the database that the URL names, and throws if there is no such database', async () => {
    const { url, admin } = await openServer();
    await admin.acl('SETUSER', 'limited', 'on', '>secret', '~*', '+@all', '-select');
    for (const open of [openStore, openQueue]) {
      for (const end of ['/99', '/-1', '?db=16'])
        await expect(open(url + end)).rejects.toThrow('Redis refused database');
      await expect(open(`${url.replace('//', '//limited:secret@')}/1`)).rejects.toThrow('refused database 1');
      for (const end of ['/shop', '?db=shop'])
        await expect(open(url + end)).rejects.toThrow('must be a number');
      await expect(open(`${url}:1`)).rejects.toThrow('a URL that starts with');
    }
    await (await openStore(`${url}/3`)).set('key', 'value');
    expect((await admin.info('keyspace')).match(/db\d+/g)).toEqual(['db3']);
  });

  it('stays out of database 0 when Redis was down at the start and then refuses the database', async () => {
    const server = await openServer();
    await (await openQueue(server.url, undefined, { worker: false })).send(Ship, 'of database 0');
    const before = await server.admin.keys('*');
    await server.stop();
    const ship = vi.fn();
    const store = await openStore(`${server.url}/99`);
    const queue = await openQueue(`${server.url}/99`, ship, { timeoutMs: 500 });
    await server.start();

    const refused = { code: 'unavailable', cause: { message: expect.stringContaining('DB index') } };
    await eventually(() => expect(store.set('key', 'value')).rejects.toMatchObject(refused));
    await eventually(() => expect(queue.send(Ship, 'of database 99')).rejects.toMatchObject(refused));
    // Long enough for each of the worker's connections to try again.
    await setTimeout(1_200);
    expect(ship).not.toHaveBeenCalled();
    expect((await server.admin.keys('*')).sort()).toEqual(before.sort());
  });
});
