import { createMediator } from 'tool-mediator';
import { sample, throttle } from 'tool-mediator/middleware';
import { describe, expect, it } from 'vitest';
import { as, Happened, pass, setUp, useFakeClock } from '../support.js';

useFakeClock();

function listening(middleware) {
  const heard = [];
  const { mediator } = setUp();
  mediator.on(Happened, (input) => heard.push(input), { use: [middleware] });
  return { heard, publish: (input, call = {}) => mediator.publish(Happened, input, call) };
}

describe('throttle', () => {
  it('passes the first event of each window, per key and tenant', async () => {
    const { heard, publish } = listening(throttle({ windowMs: 100, key: (ctx) => ctx.input[0] }));
    await Promise.all([publish('a1'), publish('a2'), publish('b1'), publish('a3', as('x', 'acme'))]);
    await pass(100);
    await publish('a4');
    expect(heard).toEqual(['a1', 'b1', 'a3', 'a4']);
  });
});

describe('sample', () => {
  it('delivers the latest event when the window closes, which later events do not put off', async () => {
    const { heard, publish } = listening(sample({ windowMs: 100 }));
    const leaving = new AbortController();
    await publish(1);
    await pass(99);
    await publish(2, { signal: leaving.signal });
    leaving.abort();
    expect(heard).toEqual([]);
    await pass(1);
    await publish(3);
    expect(heard).toEqual([2]);
    await pass(100);
    expect(heard).toEqual([2, 3]);
  });

  it('gives a late listener services, and reports its failure once', async () => {
    const errors = [];
    const mediator = createMediator({ scope: () => 'services' })
      .onError((error) => errors.push(error))
      .use(sample({ windowMs: 100 }));
    mediator.on(Happened, (_, ctx) => Promise.reject(ctx.services));
    await mediator.publish(Happened, 0);
    await pass(100);
    expect(errors).toEqual(['services']);
  });

  it('delivers at once what it has no room to hold', async () => {
    const { heard, publish } = listening(sample({ windowMs: 100, key: (ctx) => ctx.input }));
    for (let key = 0; key <= 10_000; key++) await publish(key);
    expect(heard).toEqual([10_000]);
  });
});

it.each([
  [throttle, ['a1', 'b1']],
  [sample, ['a2', 'b2']],
])('one %o serves each listener that shares it', async (make, expected) => {
  const heard = [];
  const use = [make({ windowMs: 100 })];
  const { mediator } = setUp();
  for (const name of 'ab') mediator.on(Happened, (input) => heard.push(name + input), { use });
  for (const input of [1, 2]) await mediator.publish(Happened, input);
  await pass(100);
  expect(heard).toEqual(expected);
});

it.each([
  [throttle, ['a1', 'b1']],
  [sample, ['a2', 'b1']],
])('%o waits for an async key', async (thinOut, expected) => {
  const { heard, publish } = listening(thinOut({ windowMs: 100, key: async (ctx) => ctx.input[0] }));
  await Promise.all([publish('a1'), publish('a2'), publish('b1')]);
  await pass(100);
  expect(heard).toEqual(expected);
});
