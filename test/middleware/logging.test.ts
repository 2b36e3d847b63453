import { format } from 'node:util';
import { logging } from 'tool-mediator/middleware';
import { expect, it, vi } from 'vitest';
import { Act, Ask, ai, as, Count, fail, Outer, outcome, setUp, useFakeClock } from './support.js';

useFakeClock();

function recorder() {
  const records = [];
  const at = (level) => (fields, message) => records.push({ level, message, ...fields });
  return { records, logger: { info: at('info'), warn: at('warn'), error: at('error') } };
}

it('links nested calls by parent and correlation id, and leaves the input out', async () => {
  const { records, logger } = recorder();
  const { mediator } = setUp(logging({ logger }));
  mediator
    .handle(Outer, (input, ctx) => ctx.request(Ask, input))
    .handle(Ask, (input, ctx) => ctx.send(Act, input))
    .handle(Act, () => {});
  await mediator.request(Outer, 'top secret', as('ann', 'acme'));
  const [act, ask, outer] = records;
  expect(act).toMatchObject({
    level: 'info',
    message: 'Act ok',
    parentId: ask.callId,
    correlationId: outer.callId,
    callerId: 'ann',
    tenant: 'acme',
  });
  expect(outer).not.toHaveProperty('parentId');
  expect(JSON.stringify(records)).not.toContain('top secret');
});

it('warns of refusals and of slow calls, failed or not, and logs faults as errors', async () => {
  const { records, logger } = recorder();
  const { mediator } = setUp(logging({ logger, slowMs: 100, includeInput: true }));
  mediator
    .handle(Count, (n) => n)
    .handle(Ask, async (breaks) => {
      vi.advanceTimersByTime(100);
      if (breaks) throw new Error('bug', { cause: new Error('root') });
    });
  await outcome(mediator.request(Count, 0.5));
  await mediator.request(Ask, false);
  await outcome(mediator.request(Ask, true));
  expect(records).toMatchObject([
    { level: 'warn', outcome: 'invalid_input', input: 0.5 },
    { level: 'warn', outcome: 'ok', slow: true, durationMs: 100 },
    { level: 'error', slow: true, error: { message: 'bug', cause: { message: 'root' } } },
  ]);
});

it("keeps a model's text from starting a line or reaching the terminal", async () => {
  const forged = 'x\nFORGED\r\u001b[2J\u2028\n    at FORGED';
  const print = vi.spyOn(console, 'error').mockImplementation(() => {});
  const { mediator } = setUp(logging({ includeInput: true }));
  mediator.handle(Ask, fail(new Error(forged)));
  await outcome(
    mediator.request(
      Ask,
      { 'a\nFORGED': 'b\nFORGED\u001b' },
      { origin: { ...ai.origin, toolCallId: forged } },
    ),
  );
  const printed = format(...print.mock.calls[0]);
  expect(print.mock.calls[0][0].error.stack).not.toMatch(/^\s*(at )?FORGED/m);
  print.mockRestore();
  expect(printed).toContain('FORGED');
  expect(printed).not.toMatch(/^\s*(at )?FORGED/m);
  expect(printed).not.toContain('\u001b');
});

it('survives a logger that throws', async () => {
  const bug = new Error('disk full');
  const { mediator, errors } = setUp(
    logging({
      logger: {
        ...console,
        info() {
          throw bug;
        },
      },
    }),
  );
  expect(await mediator.handle(Ask, () => 1).request(Ask, 0)).toBe(1);
  expect(errors).toEqual([bug]);
});
