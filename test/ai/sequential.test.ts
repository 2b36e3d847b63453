import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { createMediator, defineCommand, defineRequest, defineStream } from 'tool-mediator';
import { createConversation, toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { loops } from './support.js';

const input = z.object({ n: z.int(), ms: z.int().default(0), fails: z.boolean().default(false) });
const define = (kind, name, more) => kind({ name, description: name, input, ...more });
const contracts = [
  define(defineCommand, 'Save'),
  define(defineRequest, 'Read'),
  define(defineCommand, 'Pay', { approval: true }),
];
const streams = [
  define(defineStream, 'Watch'),
  define(defineStream, 'Import', { tool: { readOnly: false } }),
];

function app() {
  const log = [];
  const work = async ({ n, ms, fails }) => {
    log.push(`start ${n}`);
    await sleep(ms);
    log.push(`end ${n}`);
    if (fails) throw new Error('It failed.');
  };
  const mediator = createMediator().onError(() => {});
  for (const contract of contracts) mediator.handle(contract, work);
  for (const contract of streams) {
    mediator.handle(contract, async function* (given) {
      yield 1;
      await work(given);
    });
  }
  return { mediator, log };
}

const step = (...calls) => calls.map(([tool, more], n) => ({ tool, input: { n, ...more } }));

describe.each(Object.entries(loops))('%s', (_name, loop) => {
  async function run(calls, options = { sequential: true }) {
    const { mediator, log } = app();
    const model = scriptedModel([calls, 'Done.']);
    const { content } = await loop({ model, tools: toTools(mediator, options), prompt: 'Go.' });
    return { log, content };
  }

  test('a read waits for the effect before it only with sequential', async () => {
    const calls = step(['Save', { ms: 200 }], ['Read']);
    expect((await run(calls)).log).toEqual(['start 0', 'end 0', 'start 1', 'end 1']);
    expect((await run(calls, {})).log).toEqual(['start 0', 'start 1', 'end 1', 'end 0']);
  });

  test('reads still run side by side', async () => {
    const { log } = await run(step(['Read', { ms: 200 }], ['Read']));
    expect(log).toEqual(['start 0', 'start 1', 'end 1', 'end 0']);
  });

  test('no call ever overlaps or overtakes an effect, whatever fails', async () => {
    const call = fc.tuple(
      fc.constantFrom('Save', 'Read', 'Pay', 'Watch', 'Import'),
      fc.record({ ms: fc.nat(4), fails: fc.boolean() }),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(call, { minLength: 2, maxLength: 6 }), async (calls) => {
        const { log } = await run(step(...calls), { sequential: true, approve: () => sleep(2, true) });
        expect(log).toHaveLength(calls.length * 2);
        const isRead = (n) => ['Read', 'Watch'].includes(calls[n][0]);
        for (const later of calls.keys()) {
          for (let earlier = 0; earlier < later; earlier++) {
            if (isRead(earlier) && isRead(later)) continue;
            expect(log.indexOf(`end ${earlier}`)).toBeLessThan(log.indexOf(`start ${later}`));
          }
        }
      }),
      { seed: 1, numRuns: 25 },
    );
  });

  test('a call does not overtake one that waits for approval in a later request', async () => {
    const { log, content } = await run(step(['Read'], ['Pay'], ['Save'], ['Pay']));
    expect(log).toEqual(['start 0', 'end 0']);
    expect(content.filter(({ type }) => type === 'tool-approval-request')).toHaveLength(2);
    expect(content.find(({ type }) => type === 'tool-error').error.message).toMatch(
      /^conflict: Save did not run/,
    );
  });
});

test('a conversation takes sequential', async () => {
  const { mediator, log } = app();
  const model = scriptedModel([step(['Save', { ms: 20 }], ['Read']), 'Done.']);
  const chat = await createConversation({ model, mediator, sequential: true });
  await chat.send('Go.');
  expect(log).toEqual(['start 0', 'end 0', 'start 1', 'end 1']);
});
