import { createMediator, defineRequest } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import {
  asModel,
  at,
  Count,
  collect,
  Double,
  failureOf,
  Outer,
  Save,
  Saved,
  throwing,
  upTo,
} from '../support.js';

const noting = (notes, note) => (_, next) => {
  notes.push(note);
  return next();
};

describe('order', () => {
  it('is by stage, whatever the order of registration', async () => {
    const notes = [];
    const note = (text) => () => notes.push(text) > 0;
    const Guarded = defineRequest({
      name: 'Guarded',
      input: z.number().refine(note('parse input')),
      output: z.boolean().refine(note('parse output')),
      approval: note('approval'),
    });
    const mediator = createMediator().handle(Guarded, note('handler'));
    for (const stage of ['attempt', 'reuse', 'app', 'guard', 'observe']) {
      mediator.use(at(stage, noting(notes, stage)));
    }
    await asModel(mediator, Guarded, 1, { askApproval: () => true });
    expect(notes.join()).toBe('observe,parse input,guard,approval,app,reuse,attempt,handler,parse output');
  });

  it("within a stage is as registered, the mediator's first, with plain functions at app", async () => {
    const notes = [];
    const use = Object.freeze([
      noting(notes, 'own 1'),
      noting(notes, 'own 2'),
      at('guard', noting(notes, 'guard')),
    ]);
    await createMediator()
      .use(at('reuse', noting(notes, 'reuse')))
      .use(noting(notes, 'global 1'))
      .handle(Outer, () => {}, { use })
      .use(at('app', noting(notes, 'global 2')))
      .request(Outer);
    expect(notes).toEqual(['guard', 'global 1', 'global 2', 'own 1', 'own 2', 'reuse']);
  });

  it('unwinds from the inside out', async () => {
    const wrap = (mark) => async (_, next) => `${mark}(${await next()})`;
    const mediator = createMediator().use(wrap('a')).use(wrap('b'));
    expect(await mediator.handle(Outer, () => 'x').request(Outer)).toBe('a(b(x))');
  });
});

describe('middleware', () => {
  it('serves all four kinds', async () => {
    const kinds = [];
    const mediator = createMediator()
      .use((ctx, next) => noting(kinds, ctx.contract.kind)(ctx, next))
      .handle(Double, (n) => n)
      .handle(Save, () => {})
      .handle(Count, upTo);
    await mediator.request(Double, 1);
    await mediator.send(Save, { title: 'a' });
    await mediator.publish(Saved, 1);
    await collect(mediator.stream(Count, 2));
    expect(kinds).toEqual(['request', 'command', 'event', 'stream']);
  });

  it('added later applies to later calls, not to one under way', async () => {
    const mediator = createMediator().use(async (_, next) => next(await undefined));
    const early = mediator.handle(Double, (n) => n * 2).request(Double, 1);
    mediator.use(async (_, next) => (await next()) + 100);
    expect([await early, await mediator.request(Double, 1)]).toEqual([2, 102]);
  });

  it('on one handler leaves the others alone', async () => {
    const mediator = createMediator()
      .handle(Outer, () => 'real', { use: [() => 'canned'] })
      .handle(Double, (n) => n * 2);
    expect([await mediator.request(Outer), await mediator.request(Double, 1)]).toEqual(['canned', 2]);
  });

  it('whose factory was not called fails the call and says so', async () => {
    const audit = () => at('observe', (_, next) => next());
    const mediator = createMediator().use(audit).handle(Outer, Date.now);
    await expect(mediator.request(Outer)).rejects.toThrow('Call it: use(audit(…))');
  });

  it('gets a rejection from next(), never a throw', async () => {
    const mediator = createMediator()
      .use((_, next) => next().catch((error) => `caught ${error}`))
      .use(throwing('this'))
      .handle(Outer, () => {});
    expect(await mediator.request(Outer)).toBe('caught this');
  });

  it('may call next() again, without the input being parsed again', async () => {
    const Cents = defineRequest({ name: 'Cents', input: z.number().transform((n) => n * 100) });
    const handler = vi.fn((cents) => cents).mockRejectedValueOnce(new Error('once'));
    const mediator = createMediator()
      .use(at('attempt', (_, next) => next().catch(() => next())))
      .handle(Cents, handler);
    expect(await mediator.request(Cents, 2)).toBe(200);
    expect(handler).toHaveBeenCalledTimes(2);
  });

  it('in observe sees the input as sent, and calls that are refused', async () => {
    const seen = [];
    const mediator = createMediator()
      .use(at('observe', (ctx, next) => next().catch(({ code }) => seen.push([ctx.input, code]))))
      .handle(Double, (n) => n);
    await mediator.request(Double, 'x');
    await mediator.send(Save, 'y');
    expect(seen).toEqual([
      ['x', 'invalid_input'],
      ['y', 'no_handler'],
    ]);
  });

  it('that reuses a result never answers before a guard', async () => {
    const mediator = createMediator()
      .use(at('reuse', async () => 'cached'))
      .use(at('guard', throwing('refused')))
      .handle(Outer, () => {});
    expect(await failureOf(mediator.request(Outer))).toBe('refused');
  });
});

describe('next({ input })', () => {
  const replacing = (stage, input) =>
    createMediator()
      .use(at(stage, async (ctx, next) => [await next({ input }), ctx.input]))
      .handle(Double, (n) => n ?? -1)
      .request(Double, 1);

  it('changes the input further in, and only there', async () => {
    expect(await replacing('app', 5)).toEqual([5, 1]);
    expect(await replacing('app', undefined)).toEqual([-1, 1]);
  });

  it('is parsed when it comes from observe', async () => {
    await expect(replacing('observe', 'x')).rejects.toMatchObject({ code: 'invalid_input' });
  });
});
