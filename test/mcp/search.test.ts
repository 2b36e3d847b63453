import { createMediator, defineCommand, defineRequest, defineStream, repairsKey } from 'tool-mediator';
import { createMcpHandler } from 'tool-mediator/mcp';
import { authorize, memoryStore } from 'tool-mediator/middleware';
import { importOpenApi } from 'tool-mediator/openapi';
import { dialects } from 'tool-mediator/schema';
import { recordCalls } from 'tool-mediator/testing';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import {
  CLIENTS,
  connect,
  connectClient,
  httpTransport,
  isModern,
  listenInTurns,
  textOf,
  WAYS,
  YES,
} from './support.js';

const input = z.object({ id: z.int() });
const Help = defineRequest({ name: 'Help', description: 'Explains the shop' });
const Find = defineRequest({
  name: 'orders.find',
  description: 'Looks up an order',
  input,
  output: z.object({ id: z.int(), repairs: z.int() }),
  tool: { readOnly: true },
});
const Track = defineStream({ name: 'Track', description: 'Follows a parcel', output: z.string() });
const Refund = defineCommand({ name: 'Refund', description: 'Pays back an order', input, approval: true });
const Wipe = defineCommand({ name: 'Wipe', description: 'Deletes every order' });

async function shop(way = WAYS[0], options = {}) {
  const mediator = createMediator()
    .handle(Help, () => 'help')
    .handle(Find, ({ id }, ctx) => ({ id, repairs: ctx.get(repairsKey)?.length ?? 0 }))
    .handle(Track, () => ['packed', 'sent'])
    .handle(Wipe, () => {}, { use: [authorize(({ caller }) => caller?.id === 'boss', { hide: true })] });
  const money = mediator.group('money').handle(Refund, () => {});
  const calls = recordCalls(mediator);
  return { money, calls, ...searching(await connect(way, mediator, { search: true, ...options })) };
}

function searching(client) {
  const search = async (query) => JSON.parse(textOf(await client.call('searchTools', { query })));
  return {
    ...client,
    search,
    found: async (query) => (await search(query)).tools.map(({ name }) => name),
    run: (name, args, options) => client.call('callTool', { name, arguments: args }, options),
  };
}

describe.each(WAYS)('search with the $kind client over $over', (way) => {
  it('lists the pinned tools and its own two, and runs what it finds under its own name', async () => {
    const { names, search, run, calls } = await shop(way, { search: { pin: [Help, Wipe] } });
    expect(await names()).toEqual(['Help', 'searchTools', 'callTool']);
    const [tool] = (await search('look up')).tools;
    expect(tool).toMatchObject({
      name: 'orders_find',
      readOnlyHint: true,
      inputSchema: { required: ['id'] },
    });
    expect(await run(tool.name, { id: '7' })).toMatchObject({ content: [{ text: '{"id":7,"repairs":1}' }] });
    expect(calls).toMatchObject([
      { contract: 'orders.find', origin: { via: 'mcp', toolName: 'orders_find' } },
    ]);
  });

  it('asks about the tool itself, and runs it only after a yes', async () => {
    const answers = [{ action: 'decline' }, YES];
    const { run, calls, questions } = await shop(way, { answer: () => answers.shift() });
    for (const id of [1, 2]) await run('Refund', { id });
    expect(questions[1].message).toBe('Allow Refund?\n\nPays back an order\n\n{\n  "id": 2\n}');
    expect(calls.map(({ contract, outcome }) => `${contract} ${outcome}`)).toEqual([
      'Refund rejected',
      'Refund ok',
    ]);
  });
});

describe('search', () => {
  it('treats a hidden tool as one that does not exist', async () => {
    const clerk = await shop(WAYS[1], { caller: { id: 'clerk' } });
    expect(await clerk.found('Wipe')).toEqual([]);
    expect(textOf(await clerk.run('Wipe'))).toBe(textOf(await clerk.run('Nope')).replace('Nope', 'Wipe'));
    expect(clerk.calls).toEqual([]);
    expect(await (await shop(WAYS[1], { caller: { id: 'boss' } })).found('Wipe')).toEqual(['Wipe']);
  });

  it('leaves out what a filter excludes, and a group that is disabled', async () => {
    const { found, run, money } = await shop(undefined, { filter: (contract) => contract !== Find });
    expect(await found('order')).toEqual(['Refund']);
    money.disable();
    expect(await found('order')).toEqual([]);
    expect(textOf(await run('Refund', { id: 1 }))).toMatch(/^unavailable: /);
    expect(textOf(await run('orders_find', { id: 1 }))).toMatch(/^not_found: /);
  });

  it("gives a ranker only the caller's tools, and falls back on keywords if it fails", async () => {
    const rank = vi.fn().mockReturnValueOnce([Wipe, Track, Help]).mockRejectedValue(new Error('Bad key'));
    const onWarning = vi.fn();
    const { found } = await shop(undefined, { search: { rank, maxResults: 1 }, onWarning });
    expect([await found('anything'), await found('refund')]).toEqual([['Track'], ['Refund']]);
    expect(rank.mock.calls[0][1]).toEqual([Help, Find, Track, Refund]);
    expect(onWarning).toHaveBeenCalledOnce();
  });

  it('names the tools that do not fit in maxResultChars, and cuts no schema', async () => {
    const { search } = await shop(undefined, { maxResultChars: 300 });
    const { tools, more } = await search('order');
    expect([tools.length, more.length]).toEqual([1, 1]);
    expect((await search(more[0])).tools[0]).toMatchObject({
      name: more[0],
      inputSchema: { required: ['id'] },
    });
  });

  it('says what it needs', async () => {
    expect(await (await shop()).call('searchTools', {})).toMatchObject({
      isError: true,
      content: [{ text: expect.stringContaining('query: expected a string') }],
    });
  });

  it.each(Object.keys(dialects))('works in the %s dialect', async (dialect) => {
    const { found, run } = await shop(undefined, { dialect });
    expect(textOf(await run((await found('look up'))[0], { id: 7 }))).toBe('{"id":7,"repairs":0}');
  });

  it.each([
    [{ callName: 'Help' }, 'would both be "Help"'],
    [{ name: 'callTool' }, 'must differ'],
    [{ callName: 'run it' }, '"callName" must be letters'],
    [{ pinned: [] }, '"pinned" is not one of its fields'],
  ])('refuses %j at set-up', async (search, message) => {
    const mediator = createMediator().handle(Help, () => 'help');
    await expect(createMcpHandler(mediator, { search })).rejects.toThrow(message);
  });
});

describe('callTool', () => {
  it('repairs a name, but never into that of a hidden tool', async () => {
    const { run } = await shop();
    expect(textOf(await run('functions.orders.find', { id: 7 }))).toBe('{"id":7,"repairs":1}');
    expect(textOf(await run('wipe'))).toMatch(/^not_found: /);
    expect(textOf(await (await shop(undefined, { repair: false })).run('help'))).toMatch(/^not_found: /);
  });

  it('drops ignoreKeys, as the search and a direct call do', async () => {
    const { call } = await shop(undefined, { ignoreKeys: ['toolCallId'] });
    const added = { toolCallId: 'call_1' };
    expect(textOf(await call('searchTools', { query: 'explain', ...added }))).toContain('"Help"');
    expect(textOf(await call('callTool', { name: 'Help', ...added }))).toBe('help');
    expect(textOf(await call('Help', added))).toBe('help');
  });

  it('takes arguments as JSON text, or none', async () => {
    const { run } = await shop();
    expect(textOf(await run('orders_find', '{"id":7}'))).toBe('{"id":7,"repairs":1}');
    expect([textOf(await run('Help')), textOf(await run('Help', null))]).toEqual(['help', 'help']);
  });

  it.each([{}, { name: ['Help'] }, { name: 'Help', id: 7 }, { name: 'callTool' }])(
    'runs nothing for %j',
    async (sent) => {
      const { call, calls } = await shop();
      expect([(await call('callTool', sent)).isError, calls]).toEqual([true, []]);
    },
  );

  it("passes on a stream's progress, and no structured content", async () => {
    const seen = [];
    const result = await (await shop(WAYS[1])).run(
      'Track',
      {},
      { onprogress: ({ message }) => seen.push(message) },
    );
    expect([seen, result.structuredContent]).toEqual([['packed', 'sent'], undefined]);
  });

  it('is not needed by a client that calls a tool by its own name', async () => {
    expect((await (await shop()).call('orders_find', { id: 7 })).structuredContent).toEqual({
      id: 7,
      repairs: 0,
    });
  });
});

describe('an imported API of 700 operations on two stateless servers', () => {
  const areas = 'billing shipping support payroll stock sales legal travel hiring fleet'.split(' ');
  const things = 'invoice label ticket note report user team rule file event task plan alert vendor'.split(
    ' ',
  );
  const verbs = { get: 'get', post: 'copy', put: 'replace', patch: 'update', delete: 'delete' };
  const pathItem = (area, thing) =>
    Object.entries(verbs).map(([method, verb]) => [
      method,
      {
        operationId: `${area}_${verb}_${thing}`,
        summary: `${verb} one ${thing} in ${area}`,
        parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
        responses: { 204: { description: 'Done' } },
      },
    ]);
  const paths = areas.flatMap((area) =>
    things.map((thing) => [`/${area}/${thing}/{id}`, Object.fromEntries(pathItem(area, thing))]),
  );
  const imported = importOpenApi({
    openapi: '3.1.0',
    info: { title: 'Office', version: '1' },
    paths: Object.fromEntries(paths),
  });

  it.each(CLIENTS)('is usable by the %s client', async (kind) => {
    const contracts = await imported;
    expect(contracts).toHaveLength(700);
    const ran = [];
    const options = { search: true, stateless: true, store: memoryStore() };
    const handlers = [1, 2].map(() => {
      const mediator = createMediator();
      for (const each of contracts) mediator.handle(each, ({ id }) => void ran.push(`${each.name} ${id}`));
      return createMcpHandler(mediator, options);
    });
    const url = await listenInTurns(await Promise.all(handlers));
    const { names, found, run } = searching(
      await connectClient(kind, httpTransport(kind, url), { answer: () => YES }),
    );
    expect(await names()).toEqual(['searchTools', 'callTool']);
    for (const query of ['get a payroll report', 'deleting fleet alerts'])
      await run((await found(query))[0], { id: 3 });
    // Deleting needs approval, for which a stateless server can ask only a 2026 client.
    expect(ran).toEqual(['payroll_get_report 3', ...(isModern(kind) ? ['fleet_delete_alert 3'] : [])]);
  });
});
