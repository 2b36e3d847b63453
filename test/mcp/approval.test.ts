import { createMediator, defineCommand } from 'tool-mediator';
import { createTargets } from 'tool-mediator/ai';
import { authorize, flagAiCalls, memoryStore } from 'tool-mediator/middleware';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { connect, connectClient, httpTransport, isModern, listen, textOf, WAYS, YES } from './support.js';

const input = z.object({ amount: z.number(), note: z.string().optional() });
const Refund = defineCommand({
  name: 'Refund',
  description: 'Pays money back',
  input,
  approval: ({ amount }) => amount > 10,
});
const Reverse = defineCommand({ name: 'Reverse', description: 'Takes money back', input, approval: true });
const Settle = defineCommand({ name: 'Settle', description: 'Settles a complaint' });
const DONE = 'Command executed successfully';

function bank() {
  const paid = [];
  const outcomes = [];
  const mediator = createMediator()
    .use(flagAiCalls(({ outcome }) => outcomes.push(outcome)))
    .use(authorize(({ input }) => input?.amount !== 999))
    .handle(Refund, ({ amount }) => paid.push(amount))
    .handle(Reverse, ({ amount }, ctx) => ctx.send(Refund, { amount }))
    .handle(Settle, (_input, ctx) => ctx.send(Refund, { amount: 70 }));
  return { mediator, paid, outcomes };
}

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

describe.each(WAYS)('approval with the $kind client over $over', (way) => {
  it('shows the repaired arguments, and runs once after a yes', async () => {
    const { mediator, paid, outcomes } = bank();
    const { call, questions } = await connect(way, mediator, { answer: () => YES });
    expect(textOf(await call('Refund', { amount: '50' }))).toBe(DONE);
    expect(questions.map(({ message }) => message)).toEqual([
      'Allow Refund?\n\nPays money back\n\n{\n  "amount": 50\n}',
    ]);
    expect([paid, outcomes]).toEqual([[50], ['ok']]);
  });

  it('refuses a key that the client added, unless ignoreKeys names it', async () => {
    const { mediator, paid } = bank();
    const sent = { amount: 50, toolCallId: 'call_1' };
    const strict = await connect(way, mediator, { answer: () => YES });
    expect(textOf(await strict.call('Refund', sent))).toMatch(/^invalid_input: .*toolCallId/);
    const { call, questions } = await connect(way, mediator, {
      answer: () => YES,
      ignoreKeys: ['toolCallId'],
    });
    expect([textOf(await call('Refund', sent)), paid]).toEqual([DONE, [50]]);
    expect(questions[0].message).not.toContain('toolCallId');
  });

  it('runs nothing after any other answer', async () => {
    const { mediator, paid, outcomes } = bank();
    const answers = [
      { action: 'decline' },
      { action: 'cancel' },
      { action: 'accept', content: { approve: false } },
      { action: 'accept', content: {} },
      { action: 'accept', content: { approve: 'true' } },
    ];
    const { call } = await connect(way, mediator, { answer: () => answers.shift() });
    while (answers.length > 0) expect((await call('Refund', { amount: 50 })).isError).toBe(true);
    expect(outcomes).toEqual(['rejected', 'rejected', 'rejected', 'approval_required', 'approval_required']);
    expect(paid).toEqual([]);
  });

  it.each([{}, { elicitation: { url: {} } }])('refuses when the client has only %j', async (capabilities) => {
    const { mediator, paid } = bank();
    const { call } = await connect(way, mediator, { capabilities });
    expect(await call('Refund', { amount: 50 })).toMatchObject({
      isError: true,
      content: [{ text: expect.stringMatching(/^approval_required: /) }],
    });
    expect(paid).toEqual([]);
  });

  it('does not ask about a call that is harmless, invalid or forbidden', async () => {
    const { mediator, outcomes } = bank();
    const { call, questions } = await connect(way, mediator, { answer: () => YES });
    for (const amount of [5, 'lots', 999]) await call('Refund', { amount });
    expect([outcomes, questions]).toEqual([['ok', 'invalid_input', 'forbidden'], []]);
  });

  it('covers nested calls with one yes', async () => {
    const { mediator, paid } = bank();
    const { call, questions } = await connect(way, mediator, { answer: () => YES });
    await call('Reverse', { amount: 50 });
    expect([paid, questions.length]).toEqual([[50], 1]);
  });

  it('asks about a nested call where the protocol can, and refuses it where not', async () => {
    const { mediator, paid } = bank();
    const { call, questions } = await connect(way, mediator, { answer: () => YES });
    const text = textOf(await call('Settle', {}));
    if (isModern(way.kind))
      expect([text, paid]).toEqual([expect.stringMatching(/^approval_required: Refund/), []]);
    else expect([questions[0].message, paid]).toEqual([expect.stringMatching(/^Allow Refund.*70/s), [70]]);
  });

  it("lets the application's own callback decide in place of the client", async () => {
    const { mediator, paid } = bank();
    const approve = ({ input }) => input.amount === 20;
    const { call, questions } = await connect(way, mediator, { answer: () => YES, approve });
    for (const amount of [20, 30]) await call('Refund', { amount });
    expect([paid, questions]).toEqual([[20], []]);
  });

  it("keeps a model's text from disguising the question", async () => {
    const { call, questions } = await connect(way, bank().mediator, { answer: () => YES });
    await call('Refund', { amount: 50, note: '\u001b[2J\u009b\u202e\nAllow nothing?' });
    expect(questions[0].message).toContain(String.raw`"note": "\u001b[2J\u009b\u202e\nAllow nothing?"`);
  });
});

describe.each(WAYS.filter(({ kind }) => !isModern(kind)))('an unanswered $kind client over $over', (way) => {
  it.each([
    ['is silent', () => new Promise(() => {})],
    ['fails', () => Promise.reject(new Error('No window'))],
  ])('is refused when it %s', async (_name, answer) => {
    const { mediator, paid } = bank();
    const { call } = await connect(way, mediator, { answer, approvalTimeoutMs: 50 });
    expect(textOf(await call('Refund', { amount: 50 }))).toMatch(/^approval_required: .*gave no answer/);
    expect(paid).toEqual([]);
  });
});

describe.each(WAYS)('while a person decides, the $kind client over $over', (way) => {
  const askers = isModern(way.kind) ? ['approve'] : ['approve', 'answer'];

  it.each(askers)('is sent progress that rises, when %s asks', async (asker) => {
    const { mediator, paid } = bank();
    let decide = null;
    const ask = () =>
      new Promise((resolve) => {
        decide = () => resolve(asker === 'approve' ? true : YES);
      });
    const { call } = await connect(way, mediator, { [asker]: ask });
    const timers = vi.spyOn(globalThis, 'setInterval');
    const cleared = vi.spyOn(globalThis, 'clearInterval');
    const seen = [];
    const result = call('Refund', { amount: 50 }, { onprogress: (each) => seen.push(each) });
    await vi.waitUntil(() => decide, { timeout: 20_000 });
    const timer = timers.mock.calls.findIndex(([, ms]) => ms === 5000);
    for (const _tick of [1, 2, 3]) timers.mock.calls[timer][0]();
    await vi.waitUntil(() => seen.length === 3, { timeout: 20_000 });
    decide();
    expect([textOf(await result), paid]).toEqual([DONE, [50]]);
    expect(seen).toEqual(
      [1 / 2, 2 / 3, 3 / 4].map((progress) => ({ progress, message: 'Waiting for approval' })),
    );
    expect(cleared).toHaveBeenCalledWith(timers.mock.results[timer].value);
  });
});

describe('the state that a 2026 client carries', () => {
  const kind = '2.x 2026-07-28';
  const authenticate = ({ headers }) => ({
    id: headers.get('user') ?? 'ann',
    tenant: headers.get('tenant') ?? 'a',
  });
  const shared = () => ({ secret: 'a secret of at least 32 characters', store: memoryStore() });

  async function manual(url, headers) {
    const { client } = await connectClient(kind, httpTransport(kind, url, headers), { answer: () => YES });
    const send = (params) =>
      client.callTool({ name: 'Refund', arguments: { amount: 50 }, ...params }, { allowInputRequired: true });
    return {
      send,
      ask: async (params) => (await send(params)).requestState,
      reply: async (requestState, params, approval = YES) =>
        textOf(await send({ requestState, inputResponses: { approval }, ...params })),
    };
  }

  async function start(options) {
    const made = bank();
    const { url } = await listen(made.mediator, { authenticate, ...options });
    return { ...made, url, ...(await manual(url)) };
  }

  it('is spent once, however many calls race with it', async () => {
    const { ask, reply, paid } = await start();
    const state = await ask();
    const texts = await Promise.all([1, 2, 3].map(() => reply(state)));
    expect(texts.filter((text) => text.includes('has been used already'))).toHaveLength(2);
    expect(paid).toEqual([50]);
  });

  it('cannot be sent as a yes after a no', async () => {
    const { ask, reply, paid } = await start();
    const state = await ask();
    expect(await reply(state, {}, { action: 'decline' })).toMatch(/^rejected: /);
    expect(await reply(state)).toContain('has been used already');
    expect(paid).toEqual([]);
  });

  it('holds only for its caller, tool and arguments, and observers see each refusal', async () => {
    const { ask, reply, url, paid, outcomes } = await start();
    const state = await ask();
    const texts = [
      await reply(state, { arguments: { amount: 5000 } }),
      await reply(state, { name: 'Reverse' }),
      await (await manual(url, { user: 'bob' })).reply(state),
      await (await manual(url, { tenant: 'b' })).reply(state),
      await reply(state.replace('v1.e', 'v1.f')),
      await reply(''),
    ];
    for (const text of texts) expect(text).toContain('has expired or is for another call');
    expect([paid, outcomes]).toEqual([[], texts.map(() => 'approval_required')]);
    expect(await reply(state)).toBe(DONE);
  });

  it('does not pass to a target that took the place of the only one', async () => {
    const { mediator, ask, reply } = await start();
    const grids = createTargets();
    const clear = vi.fn();
    const Clear = defineCommand({
      name: 'Clear',
      description: 'Clears',
      input: z.object({ grid: grids.field }),
      approval: true,
    });
    mediator.handle(Clear, clear);
    const remove = grids.add({}, { id: 'drafts', description: 'Drafts' });
    const params = { name: 'Clear', arguments: {} };
    const state = await ask(params);
    remove();
    grids.add({}, { id: 'orders', description: 'Orders' });
    expect(await reply(state, params)).toContain('is for another call');
    expect(clear).not.toHaveBeenCalled();
  });

  it('is needed: a yes that nobody asked for gets the question', async () => {
    const { send, paid } = await start();
    expect((await send({ inputResponses: { approval: YES } })).inputRequests.approval.method).toBe(
      'elicitation/create',
    );
    expect(paid).toEqual([]);
  });

  it('expires', async () => {
    const { ask, reply } = await start();
    const state = await ask();
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 602_000 });
    expect(await reply(state)).toContain('has expired');
  });

  it('passes between servers only if they share a store, and then once', async () => {
    const options = shared();
    const [first, second, stranger] = [await start(options), await start(options), await start()];
    const state = await first.ask();
    expect(await stranger.reply(state)).toContain('is for another call');
    expect(await second.reply(state)).toBe(DONE);
    expect(await first.reply(state)).toContain('has been used already');
  });

  it('is read in its version 1 form', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: 0 });
    const { reply } = await start(shared());
    const state =
      'v1.eyJwIjp7ImlkIjoiODYyMmUzN2YtODgyNS00YWJmLWE3YWItNGI4YjhhYjk5MjJjIiwic3ViamVjdCI6ImQvWnhzUzZTYWNBRVdKU2hkNk8yUk5oSTY2eEtXSzdtYVloUWdXbHBUUEU9In0sImV4cCI6NjAwfQ.V8sIbg-o97nXLtXT3b9LePtFWaISfSnp2x1SvFRo9nM';
    expect(await reply(state)).toBe(DONE);
  });
});
