import { AsyncLocalStorage } from 'node:async_hooks';
import { createContainer } from 'awilix';
import {
  type Context,
  createMediator,
  defineCommand,
  defineEvent,
  defineKey,
  defineMiddleware,
  defineRequest,
  defineStream,
  type Handler,
  type InputOf,
  type Mediator,
  MediatorError,
  type Middleware,
  type OutputOf,
} from 'tool-mediator';
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as v3 } from 'zod/v3';

const Find = defineRequest({
  name: 'Find',
  input: z.object({ id: z.string().transform(Number), page: z.int().default(1) }),
  output: z.object({ status: z.enum(['open', 'done']), at: z.number().transform((ms) => new Date(ms)) }),
});
const Save = defineCommand({ name: 'Save', input: z.object({ title: z.string() }) });
const Ping = defineRequest({ name: 'Ping' });
const Saved = defineEvent({ name: 'Saved', input: z.object({ id: z.int() }) });
const Count = defineStream({ name: 'Count', input: z.int(), output: z.int() });
const mediator = createMediator();

test("callers give a schema's input side and get its output side", () => {
  expectTypeOf<InputOf<typeof Find>>().toEqualTypeOf<{ id: string; page?: number | undefined }>();
  expectTypeOf<OutputOf<typeof Find>>().toEqualTypeOf<{ status: 'open' | 'done'; at: Date }>();
  expectTypeOf(mediator.request(Find, { id: '1' })).toEqualTypeOf<Promise<OutputOf<typeof Find>>>();
  expectTypeOf(mediator.request(Ping)).toEqualTypeOf<Promise<unknown>>();
  expectTypeOf(mediator.send(Save, { title: '' })).toEqualTypeOf<Promise<void>>();
  expectTypeOf(mediator.stream(Count, 1)).toEqualTypeOf<AsyncIterableIterator<number>>();
});

test('wrong input is a compile error', () => {
  // @ts-expect-error: a wrong type
  mediator.request(Find, { id: 1 });
  // @ts-expect-error: a missing input
  mediator.request(Find);
  // @ts-expect-error: an unknown field
  mediator.send(Save, { title: '', titel: '' });
  // @ts-expect-error: an input where none is taken
  mediator.request(Ping, { id: 1 });
  // @ts-expect-error: a wrong event
  mediator.publish(Saved, { id: '1' });
});

test('each kind has its own methods', () => {
  // @ts-expect-error: a command is sent
  mediator.request(Save, { title: '' });
  // @ts-expect-error: a request is requested
  mediator.send(Ping);
  // @ts-expect-error: an event has listeners
  mediator.handle(Saved, () => {});
  // @ts-expect-error: a command has a handler
  mediator.on(Save, () => {});
});

test('a handler gets parsed input and returns what the output accepts', () => {
  mediator.handle(Find, async (input, ctx) => {
    expectTypeOf(input).toEqualTypeOf<{ id: number; page: number }>();
    expectTypeOf(ctx.input).toEqualTypeOf(input);
    return { status: 'open', at: 0 };
  });
  mediator.handle(Find, () => ({ status: 'open', at: 0 }));
  mediator.handle(Count, async function* (last) {
    yield last;
  });
  mediator.on(Saved, (event) => expectTypeOf(event).toEqualTypeOf<{ id: number }>());
  const apart: Handler<typeof Save> = ({ title }) => title.length;
  mediator.handle(Save, apart);
});

test('a wrong handler is a compile error', () => {
  // @ts-expect-error: not one of the statuses
  mediator.handle(Find, () => ({ status: 'lost', at: 0 }));
  // @ts-expect-error: no result
  mediator.handle(Find, async () => {});
  // @ts-expect-error: a wrong item
  mediator.handle(Count, () => ['one']);
  // @ts-expect-error: not iterable
  mediator.handle(Count, () => 1);
  // @ts-expect-error: expects more than the input has
  mediator.handle(Save, (input: { title: string; body: string }) => input);
  // @ts-expect-error: the same in a group
  mediator.group('g').handle(Find, () => 1);
});

test('zod/mini and zod/v3 are typed alike', () => {
  const Mini = defineRequest({
    name: 'Mini',
    input: mini.object({ a: mini.string() }),
    output: mini.number(),
  });
  const Old = defineRequest({ name: 'Old', input: v3.object({ a: v3.string() }), output: v3.number() });
  expectTypeOf(mediator.request(Mini, { a: '' })).toEqualTypeOf<Promise<number>>();
  expectTypeOf(mediator.request(Old, { a: '' })).toEqualTypeOf<Promise<number>>();
  // @ts-expect-error: a wrong type
  mediator.request(Mini, { a: 1 });
  // @ts-expect-error: a wrong type
  mediator.request(Old, { a: 1 });
});

test('a definition is checked against its own schemas', () => {
  const input = z.object({ cents: z.string().transform(Number) });
  defineCommand({
    name: 'A',
    input,
    approval: ({ cents }) => cents > 5,
    tool: { examples: [{ cents: '1' }] },
  });
  defineRequest({ name: 'A', output: z.object({ id: z.int(), more: z.string() }), publishes: Saved });
  defineRequest({
    name: 'A',
    output: z.object({ at: z.date() }),
    tool: { toModel: (result) => expectTypeOf(result).toEqualTypeOf<{ at: string }>() },
  });
  // @ts-expect-error: an example is input as sent
  defineCommand({ name: 'A', input, tool: { examples: [{ cents: 1 }] } });
  // @ts-expect-error: a rule answers with a boolean
  defineCommand({ name: 'A', input, approval: () => {} });
  // @ts-expect-error: the event does not accept this result
  defineRequest({ name: 'A', output: z.string(), publishes: Saved });
  // @ts-expect-error: a command has no output
  defineCommand({ name: 'A', output: z.string() });
  // @ts-expect-error: a shape is not a schema
  defineRequest({ name: 'A', input: { id: z.int() } });
  // @ts-expect-error: a misspelt field
  defineCommand({ name: 'A', aproval: true });
});

test('a context is read-only, narrows its origin and types its values', (_) => {
  const ctx = {} as Context;
  const locale = defineKey<string>('locale');
  expectTypeOf(ctx.get(locale)).toEqualTypeOf<string | undefined>();
  if (ctx.origin.kind === 'ai') expectTypeOf(ctx.origin.via).toEqualTypeOf<'ai-sdk' | 'mcp' | 'function'>();
  // @ts-expect-error: a wrong value
  ctx.set(locale, 5);
  // @ts-expect-error: a wrong value
  locale.of(5);
  // @ts-expect-error: read-only
  ctx.origin = { kind: 'app' };
  // @ts-expect-error: a nested call keeps its caller
  ctx.request(Ping, undefined, { caller: { id: 'root' } });
  // @ts-expect-error: the codes are a closed set
  new MediatorError('teapot', '');
});

test('services have the type that the scope makes', () => {
  const container = createContainer<{ now: Date }>();
  const scoped = createMediator({ scope: () => container.createScope(), ambient: new AsyncLocalStorage() })
    .use(async (ctx, next) => ctx.services.cradle.now.getTime() && next())
    .onError((_, ctx) => ctx.services.cradle.now.getTime())
    .handle(Ping, (_, ctx) => expectTypeOf(ctx.services.cradle.now).toEqualTypeOf<Date>());
  expectTypeOf(scoped).toExtend<Mediator>();
  mediator.handle(Ping, (_, ctx) => expectTypeOf(ctx.services).toEqualTypeOf<undefined>());
});

test("a handler's own middleware knows the input, and global middleware cannot assume one", () => {
  const titled = defineMiddleware<{ title: string }>({ name: 't', stage: 'guard', run: (_, next) => next() });
  mediator.handle(Save, () => {}, { use: [titled, (ctx, next) => next({ input: ctx.input.title })] });
  // @ts-expect-error: Find has no title
  mediator.handle(Find, () => ({ status: 'open', at: 0 }), { use: [titled] });
  // @ts-expect-error: not every contract has one
  mediator.use(titled);
  // @ts-expect-error: not a stage
  defineMiddleware({ name: 't', stage: 'first', run: (_, next) => next() });
});

test('middleware that forgets to return the result is a compile error', () => {
  mediator.use((_, next) => next()).use({} as Middleware);
  mediator.use({ name: 'a', stage: 'guard', run: (_, next) => next() });
  mediator.use(async () => undefined).use(() => Promise.reject(new Error('closed')));
  // @ts-expect-error: every request would resolve to undefined
  mediator.use(async (_, next) => {
    await next();
  });
});
