import { AsyncLocalStorage } from 'node:async_hooks';
import { createMediator, defineCommand, defineStream, MediatorError } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { dispatcherOf } from '../../../src/core/create-mediator.js';
import { ai, asModel, at, collect, failureOf, gate, Outer, Saved, throwing } from '../support.js';

const yes = () => true;
const codeOf = (running) =>
  running.then(
    () => 'ran',
    ({ code }) => code,
  );

function setUp(approval = true, options = {}) {
  const Refund = defineCommand({ name: 'Refund', input: z.number().transform((n) => n * 100), approval });
  const handler = vi.fn();
  const mediator = createMediator(options);
  const group = mediator.group('money').handle(Refund, handler);
  return {
    Refund,
    handler,
    mediator,
    group,
    refund: (transport, n = 1) => asModel(mediator, Refund, n, transport),
  };
}

describe('a contract with approval', () => {
  it('runs for code and HTTP without asking', async () => {
    const { mediator, Refund, handler } = setUp();
    await mediator.send(Refund, 1);
    await mediator.send(Refund, 1, { origin: { kind: 'http' } });
    expect(handler).toHaveBeenCalledTimes(2);
  });

  it('is refused to a model when nobody can be asked, whatever the middleware', async () => {
    const { mediator, Refund, handler } = setUp();
    mediator.use(async () => 'answered').use(at('reuse', async () => 'cached'));
    const Watch = defineStream({ name: 'Watch', approval: true });
    const items = mediator.handle(Watch, handler).stream(Watch, undefined, { origin: ai });
    expect(await codeOf(mediator.send(Refund, 1, { origin: ai }))).toBe('approval_required');
    expect(await codeOf(collect(items))).toBe('approval_required');
    expect(handler).not.toHaveBeenCalled();
  });

  it('shows a person the parsed input that will run', async () => {
    const { refund, handler } = setUp();
    const askApproval = vi.fn(yes);
    await refund({ askApproval }, 2);
    expect([askApproval.mock.calls[0][0].input, handler.mock.calls[0][0]]).toEqual([200, 200]);
  });

  it.each([false, undefined, 'yes'])('is rejected when the answer is %s', async (answer) => {
    const { refund, handler } = setUp();
    expect(await codeOf(refund({ askApproval: async () => answer }))).toBe('rejected');
    expect(handler).not.toHaveBeenCalled();
  });

  it('does not trouble a person with an invalid or a forbidden call', async () => {
    const { mediator, refund } = setUp();
    const askApproval = vi.fn(yes);
    expect(await codeOf(refund({ askApproval }, 'x'))).toBe('invalid_input');
    mediator.use(at('guard', throwing(new MediatorError('forbidden', 'No'))));
    expect(await codeOf(refund({ askApproval }))).toBe('forbidden');
    expect(askApproval).not.toHaveBeenCalled();
  });

  it('does not run if it was disabled or aborted while the person thought', async () => {
    const { mediator, Refund, group, refund, handler } = setUp();
    const controller = new AbortController();
    const transport = { askApproval: () => controller.abort('stop') ?? true, divert: handler };
    const options = { origin: ai, signal: controller.signal };
    expect(
      await failureOf(
        dispatcherOf(mediator).run('command', { contract: Refund, input: 1, options, transport }),
      ),
    ).toBe('stop');
    expect(await codeOf(refund({ askApproval: () => !!group.disable() }))).toBe('unavailable');
    expect(handler).not.toHaveBeenCalled();
  });

  it('spends a yes given earlier, and stops if that fails', async () => {
    const { refund, handler } = setUp();
    const spendApproval = vi
      .fn()
      .mockResolvedValueOnce(true)
      .mockRejectedValue(new MediatorError('conflict', 'Used'));
    expect([await codeOf(refund({ spendApproval })), await codeOf(refund({ spendApproval }))]).toEqual([
      'ran',
      'conflict',
    ]);
    expect(handler).toHaveBeenCalledOnce();
  });
});

describe('an approval rule', () => {
  it('decides from the parsed input and the context', async () => {
    const { refund } = setUp(async (cents, ctx) => cents > 500 && ctx.origin.via === 'ai-sdk');
    expect([await codeOf(refund({}, 5)), await codeOf(refund({}, 6))]).toEqual(['ran', 'approval_required']);
  });

  it.each([undefined, null, 0, ''])('is not waived by %j', async (answer) => {
    expect(await codeOf(setUp(() => answer).refund())).toBe('approval_required');
  });

  it('that throws stops the call', async () => {
    const { refund, handler } = setUp(throwing(new MediatorError('unavailable', 'No limits service')));
    expect(await codeOf(refund({ askApproval: yes }))).toBe('unavailable');
    expect(handler).not.toHaveBeenCalled();
  });
});

describe('nested calls', () => {
  const Close = defineCommand({ name: 'Close', approval: true });

  it('cannot get round it through a handler or an event', async () => {
    const { mediator, Refund, handler } = setUp();
    mediator.handle(Outer, (_, ctx) => ctx.publish(Saved, 1)).on(Saved, (n, ctx) => ctx.send(Refund, n));
    expect(await codeOf(asModel(mediator, Outer))).toBe('approval_required');
    expect(handler).not.toHaveBeenCalled();
  });

  it('are each asked about under a call that needed no approval', async () => {
    const { mediator, Refund } = setUp();
    const askApproval = vi.fn(yes);
    mediator.handle(Outer, (_, ctx) => ctx.send(Refund, 1).then(() => ctx.send(Refund, 2)));
    await asModel(mediator, Outer, undefined, { askApproval });
    expect(askApproval.mock.calls.map(([ctx]) => ctx.input)).toEqual([100, 200]);
  });

  it('are covered by the approval of their parent, and the next call is not', async () => {
    const { mediator, Refund, handler, refund } = setUp();
    const askApproval = vi.fn(yes);
    mediator.handle(Close, (_, ctx) => ctx.send(Refund, 1));
    await asModel(mediator, Close, undefined, { askApproval });
    expect([askApproval.mock.calls.length, handler.mock.calls.length]).toEqual([1, 1]);
    expect(await codeOf(refund())).toBe('approval_required');
  });

  it('are not covered when a second model makes them, or after the call has ended', async () => {
    const { mediator, Refund, refund } = setUp(true, { ambient: new AsyncLocalStorage() });
    const { open, opened } = gate();
    const outcomes = [];
    mediator.handle(Close, async () => {
      outcomes.push(await codeOf(refund()), codeOf(opened.then(() => mediator.send(Refund, 1))));
    });
    await asModel(mediator, Close, undefined, { askApproval: yes });
    open();
    expect(await Promise.all(outcomes)).toEqual(['approval_required', 'approval_required']);
  });
});

describe('asking beforehand whether a call would need approval', () => {
  const wouldAsk = ({ mediator, Refund }, n) =>
    dispatcherOf(mediator).wouldAsk({ contract: Refund, input: n, options: { origin: ai }, transport: {} });

  it('runs the rule and pure guards, and nothing with an effect', async () => {
    const shop = setUp((cents) => cents > 500);
    const [pure, other] = [vi.fn((_, next) => next()), vi.fn()];
    shop.mediator
      .use(at('guard', pure, { pure: true }))
      .use(at('guard', other))
      .use(at('observe', other));
    expect([await wouldAsk(shop, 5), await wouldAsk(shop, 6)]).toEqual([false, true]);
    expect([pure, other, shop.handler].map(({ mock }) => mock.calls.length)).toEqual([2, 0, 0]);
  });

  it('rejects for invalid input, and answers no for a disabled handler', async () => {
    const shop = setUp();
    expect(await codeOf(wouldAsk(shop, 'x'))).toBe('invalid_input');
    shop.group.disable();
    expect(await wouldAsk(shop, 1)).toBe(false);
  });
});
