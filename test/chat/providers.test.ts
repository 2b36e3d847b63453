import { expect, test } from 'vitest';
import { isAi7 } from '../ai/support.js';
import { bank, DONE, pay, refund, toAll } from './support.js';
import { onTheWire, providers } from './wire.js';

/** Each run of calls is followed at once by its results, in order, and no id comes twice. */
function expectPaired(items) {
  const open = [];
  for (const { call, result, text } of items) {
    if (call) open.push(call);
    else if (result) expect(result).toBe(open.shift());
    else expect([open, !!text]).toEqual([[], true]);
  }
  expect(open).toEqual([]);
  const ids = items.flatMap(({ call }) => call ?? []);
  expect(new Set(ids).size).toBe(ids.length);
}

test.each(Object.entries(providers).filter(([, { needsAi7 }]) => isAi7 || !needsAi7))(
  'every call that reaches %s has its result, however the turns before ended',
  async (_name, provider) => {
    const controller = new AbortController();
    const { open, effects } = bank({
      during({ input, signal }) {
        if (input.cents === 2) controller.abort();
        signal.throwIfAborted();
      },
    });
    const { model, requests } = onTheWire(provider, [
      ...[[pay(1, 'call_0')], 500],
      [pay(2, 'call_0')],
      [refund(3, 'call_0')],
      ...[[refund(4, 'call_0'), pay(5, 'call_1'), refund(6, 'call_2')], 'Done.'],
      'Trimmed.',
    ]);
    const settings = { maxRetries: 0, providerOptions: provider.providerOptions };
    const restart = async (options = {}) => (await open(model, { settings, ...options })).chat;

    await expect((await restart()).send('The provider fails.')).rejects.toMatchObject({ statusCode: 500 });
    await expect((await restart()).send('I abort.', controller)).rejects.toMatchObject({
      name: 'AbortError',
    });
    await (await restart()).send('I never answer.');
    await (await restart()).send('I approve one of two.');
    const chat = await restart();
    expect(await chat.answer({ ...toAll(chat, false), [chat.approvals[0].id]: true })).toBe('Done.');
    await (await restart({ maxHistoryChars: 900 })).send('History is long.');

    expect(effects).toEqual([1, 2, 5, -4]);
    for (const request of requests) expectPaired(request);
    const [whole, trimmed] = requests
      .slice(-2)
      .map((items) => items.filter(({ result }) => result).map(({ content }) => JSON.stringify(content)));
    const told = [DONE, 'may or may not', 'did not approve', DONE, DONE, 'declined'];
    expect(whole).toEqual(told.map((words) => expect.stringContaining(words)));
    expect(trimmed.length).toBeLessThan(whole.length);
    expect(trimmed.slice(-3)).toEqual(whole.slice(-3));
  },
);
