import { MediatorError } from 'tool-mediator';
import { circuitBreaker, timeout } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import {
  Ask,
  down,
  fail,
  Happened,
  never,
  Outer,
  outcome,
  pass,
  setUp,
  take,
  useFakeClock,
  Watch,
} from './support.js';

useFakeClock();

function guarded(...outer) {
  const handler = vi.fn(fail(down()));
  const { mediator } = setUp(...outer, circuitBreaker({ maxFailures: 2, openMs: 1_000 }));
  mediator.handle(Ask, handler).handle(Outer, () => 'other');
  return { mediator, handler, ask: (call = {}) => outcome(mediator.request(Ask, 0, call)) };
}

async function opened() {
  const circuit = guarded();
  await circuit.ask();
  await circuit.ask();
  circuit.handler.mockReset().mockReturnValue('ok');
  return circuit;
}

it('opens for one contract, says when to retry, and closes after a good trial', async () => {
  const { ask, mediator } = await opened();
  await pass(400);
  await expect(mediator.request(Ask, 0)).rejects.toMatchObject({
    code: 'unavailable',
    details: { retryAfterMs: 600 },
  });
  expect(await mediator.request(Outer, 0)).toBe('other');
  await pass(600);
  expect(await ask()).toBe('ok');
  expect(await Promise.all([ask(), ask()])).toEqual(['ok', 'ok']);
});

it('counts neither refusals nor aborts', async () => {
  const { ask, handler } = guarded();
  for (let round = 0; round < 3; round++) {
    const leaving = new AbortController();
    handler.mockImplementation(() => {
      leaving.abort('left');
      throw leaving.signal.reason;
    });
    expect(await ask({ signal: leaving.signal })).toBe('left');
  }
  handler.mockRejectedValue(new MediatorError('not_found', 'No.'));
  expect([await ask(), await ask(), await ask()]).toEqual(Array(3).fill('not_found'));
});

it('allows one trial at a time, and an aborted one does not close the circuit', async () => {
  const { ask, handler } = await opened();
  const leaving = new AbortController();
  await pass(1_000);
  handler.mockImplementationOnce(never);
  ask({ signal: leaving.signal });
  expect(await ask()).toBe('unavailable');
  leaving.abort();
  await pass();
  expect(await ask()).toBe('unavailable');
  await pass(1_000);
  expect(await ask()).toBe('ok');
});

it('counts only faults in a row, and starts again from none after a good trial', async () => {
  const { ask, handler } = await opened();
  await pass(1_000);
  for (let round = 0; round < 3; round++) {
    expect(await ask()).toBe('ok');
    handler.mockRejectedValueOnce(new MediatorError('timeout', 'Slow.'));
    expect(await ask()).toBe('timeout');
  }
});

it('is neither closed nor kept open by calls that began before it opened', async () => {
  const { ask, handler } = guarded();
  const later = (end) => () => new Promise((resolve) => setTimeout(resolve, 500)).then(end);
  handler.mockImplementationOnce(later(() => 'ok')).mockImplementationOnce(later(fail(down())));
  const slow = [ask(), ask()];
  await ask();
  await ask();
  handler.mockReset().mockReturnValue('ok');
  await pass(500);
  expect(await slow[0]).toBe('ok');
  expect(await ask()).toBe('unavailable');
  await pass(500);
  expect(await ask()).toBe('ok');
});

it('counts the timeouts of a timeout outside it', async () => {
  const { ask, handler } = guarded(timeout(100));
  handler.mockImplementation(never);
  const calls = [ask(), ask()];
  await pass(100);
  expect([...(await Promise.all(calls)), await ask()]).toEqual(['timeout', 'timeout', 'unavailable']);
});

it("takes a stream's first item as a good trial", async () => {
  const { mediator, handler } = guarded();
  mediator.handle(Watch, handler);
  await outcome(take(mediator.stream(Watch, 0)));
  await outcome(take(mediator.stream(Watch, 0)));
  await pass(1_000);
  handler.mockImplementation(() => [1, 2]);
  await mediator.stream(Watch, 0).next();
  await pass();
  expect(await take(mediator.stream(Watch, 0))).toEqual([1, 2]);
});

it('cuts off a broken listener, but never a whole event', async () => {
  const { mediator, handler } = guarded();
  const healthy = vi.fn();
  mediator.on(Happened, handler, { use: [circuitBreaker({ maxFailures: 3 })] });
  mediator.on(Happened, healthy);
  for (let round = 0; round < 5; round++) await outcome(mediator.publish(Happened, 0));
  expect([handler.mock.calls.length, healthy.mock.calls.length]).toEqual([3, 5]);
});
