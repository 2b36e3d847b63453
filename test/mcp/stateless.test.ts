import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { createMcpHandler } from 'tool-mediator/mcp';
import { memoryStore } from 'tool-mediator/middleware';
import { describe, expect, it, vi } from 'vitest';
import {
  CLIENTS,
  connectClient,
  httpTransport,
  isModern,
  listenInTurns,
  textOf,
  withoutSocket,
  YES,
} from './support.js';

const Where = defineRequest({ name: 'Where', description: 'Names the server and the caller' });
const Refund = defineCommand({ name: 'Refund', description: 'Pays money back', approval: true });
const MODERN = CLIENTS.find(isModern);

/** Two servers with a mediator each, which get a client's requests in turns. */
async function twoServers(kind, options = {}) {
  const paid = [];
  const onWarning = vi.fn();
  const handlers = ['a', 'b'].map((server) => {
    const mediator = createMediator()
      .handle(Where, (_input, { caller }) => `${server} ${caller.id}`)
      .handle(Refund, () => paid.push(server));
    return createMcpHandler(mediator, {
      stateless: true,
      authenticate: () => ({ id: 'ann' }),
      onWarning,
      ...options,
    });
  });
  const url = await listenInTurns(await Promise.all(handlers));
  return { paid, onWarning, ...(await connectClient(kind, httpTransport(kind, url), { answer: () => YES })) };
}

describe.each(CLIENTS)('two stateless servers and the %s client', (kind) => {
  it('each answer any request', async () => {
    const { call, names } = await twoServers(kind);
    expect(await names()).toEqual(['Where', 'Refund']);
    const answers = new Set();
    for (let count = 0; count < 4; count++) answers.add(textOf(await call('Where')));
    expect(answers).toEqual(new Set(['a ann', 'b ann']));
  });

  it("let the application's own callback approve, with no store", async () => {
    const { call, paid, questions } = await twoServers(kind, { approve: () => true });
    await call('Refund');
    expect([paid.length, questions]).toEqual([1, []]);
  });
});

describe.each(CLIENTS.filter((kind) => !isModern(kind)))('the %s client', (kind) => {
  it('loses its session between servers that are not stateless', async () => {
    await expect(twoServers(kind, { stateless: false })).rejects.toThrow('Session not found');
  });

  it.each([undefined, memoryStore()])('cannot be asked, and is told why (%#)', async (store) => {
    const { call, paid, questions, onWarning } = await twoServers(kind, { store });
    expect(textOf(await call('Refund'))).toMatch(/^approval_required: .*is stateless.*did not run/);
    expect([paid, questions]).toEqual([[], []]);
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('Pass approve')]]);
  });

  it('is not promised notices of changes', async () => {
    expect((await twoServers(kind)).client.getServerCapabilities().tools.listChanged).toBe(false);
  });
});

describe('a 2026 client whose answer reaches the other server', () => {
  it('has its call run once, if they share a store', async () => {
    const { call, paid, questions } = await twoServers(MODERN, { store: memoryStore() });
    expect(textOf(await call('Refund'))).toBe('Command executed successfully');
    expect([paid.length, questions.length]).toEqual([1, 1]);
  });

  it('is refused if they do not, with a warning that names the store', async () => {
    const { call, paid, onWarning } = await twoServers(MODERN);
    expect(textOf(await call('Refund'))).toMatch(/^approval_required: .*Call the tool again/);
    expect(paid).toEqual([]);
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('need a shared store')]]);
  });
});

it.each(['its client leaves', 'the handler is closed'])(
  'a stateless call is aborted when %s',
  async (how) => {
    let signal = null;
    const mediator = createMediator().handle(Where, (_input, ctx) => {
      signal = ctx.signal;
      return new Promise((resolve) => signal.addEventListener('abort', resolve));
    });
    const { handler, post } = await withoutSocket(mediator, { stateless: true });
    const left = new AbortController();
    const response = await post(
      { id: 1, method: 'tools/call', params: { name: 'Where' } },
      {},
      { signal: left.signal },
    );
    await vi.waitUntil(() => signal, { timeout: 20_000 });
    if (how === 'its client leaves') left.abort();
    else await handler.close();
    await response.text();
    expect(signal.aborted).toBe(true);
  },
);
