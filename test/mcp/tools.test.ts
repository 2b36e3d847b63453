import { once } from 'node:events';
import {
  createMediator,
  defineCommand,
  defineEvent,
  defineRequest,
  defineStream,
  MediatorError,
  modelNoteKey,
} from 'tool-mediator';
import { createTargets } from 'tool-mediator/ai';
import { authorize, flagAiCalls } from 'tool-mediator/middleware';
import { toolSchema } from 'tool-mediator/schema';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { CLIENTS, connect, connectClient, httpTransport, listen, textOf, WAYS } from './support.js';

const Find = defineRequest({
  name: 'orders.find',
  description: 'Finds an order',
  input: z.object({ id: z.int().describe('The order number') }),
  output: z.object({ id: z.int() }),
  tool: { title: 'Find an order', readOnly: true },
});
const Wipe = defineCommand({ name: 'Wipe', description: 'Wipes', tool: { destructive: true } });
const Count = defineStream({
  name: 'Count',
  description: 'Counts',
  input: z.object({ to: z.int() }),
  output: z.int(),
  tool: { examples: [{ to: 3 }] },
});
const orders = () => createMediator().handle(Find, ({ id }) => ({ id, secret: 'hash' }));
const PATIENT = { timeout: 20_000 };

describe.each(WAYS)('the $kind client over $over', (way) => {
  it('lists described contracts with their schemas and annotations', async () => {
    const mediator = orders()
      .handle(Wipe, () => {})
      .handle(Count, () => [])
      .handle(defineRequest({ name: 'Undescribed' }), () => 1);
    mediator.on(defineEvent({ name: 'Happened', description: 'An event' }), () => {});
    const { list, client } = await connect(way, mediator, {
      name: 'shop',
      version: '2.0.0',
      instructions: 'Be kind',
    });
    const [find, wipe, count, ...rest] = await list();
    expect(find).toMatchObject({
      name: 'orders_find',
      title: 'Find an order',
      description: 'Finds an order',
    });
    expect(find.inputSchema).toEqual(toolSchema(Find));
    expect(find.outputSchema.properties.id).toEqual({ type: 'integer' });
    expect(find.annotations).toEqual({ title: 'Find an order', readOnlyHint: true, destructiveHint: false });
    expect(wipe.annotations).toEqual({ destructiveHint: true });
    expect(wipe.outputSchema).toBeUndefined();
    expect(count.annotations).toEqual({});
    expect(count.inputSchema.examples).toEqual([{ to: 3 }]);
    expect(rest).toEqual([]);
    expect(client.getServerVersion()).toEqual({ name: 'shop', version: '2.0.0' });
    expect(client.getInstructions()).toBe('Be kind');
  });

  it('repairs arguments, and runs the call as an AI call of its caller', async () => {
    const seen = [];
    const mediator = orders().use(flagAiCalls((call) => seen.push(call)));
    const { call } = await connect(way, mediator, { caller: { id: 'ann' } });
    const result = await call('orders_find', { id: '7' });
    await call('orders_find', { id: 8 });
    expect(result).toMatchObject({ content: [{ type: 'text', text: '{"id":7}' }] });
    expect(result.structuredContent).toEqual({ id: 7 });
    expect(seen[0]).toMatchObject({
      contract: 'orders.find',
      origin: { kind: 'ai', via: 'mcp', toolName: 'orders_find' },
      caller: { id: 'ann' },
      outcome: 'ok',
      repairs: [{ path: 'id', kind: 'number' }],
    });
    expect(seen[0].origin.toolCallId).not.toBe(seen[1].origin.toolCallId);
  });

  it('answers a command that is sent no arguments, with the note that middleware left', async () => {
    const mediator = createMediator().handle(Wipe, (_input, ctx) => ctx.set(modelNoteKey, 'Queued'));
    const { call } = await connect(way, mediator);
    expect(textOf(await call('Wipe'))).toBe('Command executed successfully\n\n[Queued]');
  });

  it('reports failures as isError results, and masks unexpected ones', async () => {
    const errors = [];
    const mediator = createMediator()
      .onError((error) => errors.push(error))
      .handle(Find, ({ id }) => {
        throw id === 1 ? new MediatorError('not_found', 'No order 1.') : new Error('password=FAKE');
      });
    const { call } = await connect(way, mediator, { maxInputBytes: 100 });
    const results = [];
    for (const id of [1, 2, 'x', 'x'.repeat(200)]) results.push(await call('orders_find', { id }));
    expect(results.map(({ isError }) => isError)).toEqual([true, true, true, true]);
    expect(results.map(textOf)).toEqual([
      'not_found: No order 1.',
      expect.stringMatching(/^internal: .* Call id: \w+$/),
      expect.stringMatching(/^invalid_input: .*id: expected/),
      expect.stringContaining('maxInputBytes'),
    ]);
    expect(errors[1].message).toBe('password=FAKE');
  });

  it('treats a hidden tool and an unknown one alike, as a protocol error', async () => {
    const wipe = vi.fn();
    const use = [authorize(({ caller }) => caller?.roles?.includes('admin'), { hide: true })];
    const { call, names } = await connect(way, orders().handle(Wipe, wipe, { use }), {
      caller: { id: 'ann' },
    });
    expect(await names()).toEqual(['orders_find']);
    for (const name of ['Wipe', 'Nothing']) {
      await expect(call(name, {})).rejects.toMatchObject({
        code: -32602,
        message: expect.stringContaining(`Unknown tool: "${name}"`),
      });
    }
    expect(wipe).not.toHaveBeenCalled();
  });

  it("reports a stream's items as progress, and answers with all of them", async () => {
    const progress = [];
    const mediator = createMediator().handle(Count, async function* ({ to }) {
      for (let n = 1; n <= to; n++) yield n * 10;
      // A client may drop progress that arrives together with the result.
      await vi.waitUntil(() => progress.length === 3, PATIENT);
    });
    const { call } = await connect(way, mediator);
    const result = await call('Count', { to: 3 }, { onprogress: (each) => progress.push(each) });
    expect(progress).toEqual([1, 2, 3].map((n) => ({ progress: n, message: `${n * 10}` })));
    expect(textOf(result)).toBe('[10,20,30]');
    expect(result.structuredContent).toEqual({ result: [10, 20, 30] });
  });

  it("passes a cancellation to the handler's signal, and counts it as no failure", async () => {
    const cancel = new AbortController();
    const failures = vi.fn();
    let isAborted = false;
    const mediator = orders()
      .onError(failures)
      .handle(Wipe, async (_input, { signal }) => {
        const aborted = once(signal, 'abort');
        cancel.abort();
        await aborted;
        isAborted = true;
        signal.throwIfAborted();
      });
    const { call } = await connect(way, mediator);
    await expect(call('Wipe', {}, { signal: cancel.signal })).rejects.toThrow();
    await vi.waitUntil(() => isAborted, PATIENT);
    expect(textOf(await call('orders_find', { id: 1 }))).toBe('{"id":1}');
    expect(failures).not.toHaveBeenCalled();
  });

  it('stops an endless stream that never waits', async () => {
    const cancel = new AbortController();
    let hasEnded = false;
    const mediator = createMediator().handle(Count, function* () {
      try {
        for (let n = 0; ; n++) yield n;
      } finally {
        hasEnded = true;
      }
    });
    const { call } = await connect(way, mediator);
    const onprogress = ({ progress }) => progress > 100 && cancel.abort();
    await expect(call('Count', { to: 0 }, { signal: cancel.signal, onprogress })).rejects.toThrow();
    await vi.waitUntil(() => hasEnded, PATIENT);
  });

  it('hears when a group changes, and is refused a tool that was just disabled', async () => {
    const mediator = orders();
    const wipe = vi.fn();
    const writes = mediator.group('writes').handle(Wipe, wipe);
    const { call, names, notices } = await connect(way, mediator);
    // A session's client opens its stream for notices in the background.
    await vi.waitUntil(() => writes.enable().disable() && notices.length > 0, PATIENT);
    expect(await names()).toEqual(['orders_find']);
    expect(textOf(await call('Wipe', {}))).toMatch(/^unavailable: Wipe is switched off/);
    expect(wipe).not.toHaveBeenCalled();
    writes.enable();
    expect(await names()).toEqual(['orders_find', 'Wipe']);
  });

  it('hears when a target comes, and then acts on the one it picks', async () => {
    const grids = createTargets();
    const Sort = defineRequest({
      name: 'Sort',
      description: 'Sorts',
      input: z.object({ grid: grids.field }),
    });
    const { call, list, notices } = await connect(
      way,
      createMediator().handle(Sort, ({ grid }) => grid.title),
    );
    expect(await list()).toEqual([]);
    let added = 0;
    const add = () => grids.add({ title: `Grid ${++added}` }, { id: `g${added}`, description: 'A grid' });
    await vi.waitUntil(() => add() && add() && notices.length > 0, PATIENT);
    expect((await list())[0].inputSchema.properties.grid.enum).toContain('g2');
    expect(textOf(await call('Sort', { grid: 'g2' }))).toBe('Grid 2');
  });
});

it('sends one notice for a burst of changes', async () => {
  const mediator = createMediator();
  const { names, notices } = await connect(WAYS[0], mediator);
  mediator.handle(Find, () => ({ id: 1 })).handle(Wipe, () => {});
  expect(await names()).toEqual(['orders_find', 'Wipe']);
  expect(notices).toHaveLength(1);
});

it('keeps the reason to itself when the tools cannot be listed', async () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  const mediator = orders();
  const { list } = await connect(WAYS[0], mediator);
  const check = () => {
    throw new Error('password=FAKE');
  };
  mediator.use(authorize(check, { hide: true }));
  await expect(list()).rejects.toThrow(
    /: The tools could not be listed\. The reason is in the log of the server\.$/,
  );
  expect(log.mock.calls[0][1].message).toBe('password=FAKE');
  log.mockRestore();
});

it('warns of a tool once, not at each request', async () => {
  const Loose = defineRequest({ name: 'Loose', description: 'Takes anything', input: z.looseObject({}) });
  const onWarning = vi.fn();
  const { url } = await listen(
    createMediator().handle(Loose, () => 1),
    { dialect: 'openai-strict', onWarning },
  );
  const [kind] = CLIENTS;
  const { call } = await connectClient(kind, httpTransport(kind, url));
  await call('Loose', {});
  expect(onWarning).toHaveBeenCalledOnce();
});
