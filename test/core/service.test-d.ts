import { createMediator, createService } from 'tool-mediator';
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';

declare class Orders {
  readonly count: number;
  find(query: { id: number }, options?: { signal?: AbortSignal }): Promise<{ id: number; cost: number }>;
  cancel(id: number, reason: string, signal?: AbortSignal): void;
  list(query: { status: 'open' | 'done' }, includeDeleted?: boolean): number[];
  recent(): number[];
  watch(query: { id: number }): AsyncGenerator<string>;
  private purge(): void;
}

const mediator = createMediator({ scope: () => ({ orders: new Orders() }) });
const orders = createService(mediator, new Orders());
const input = z.object({ id: z.int() });

test('an exposed method is a typed contract', () => {
  const Find = orders.exposeRequest('find', { description: 'Finds', input, output: input });
  expectTypeOf(mediator.request(Find, { id: 1 })).toEqualTypeOf<Promise<{ id: number }>>();
  const Watch = orders.exposeStream('watch', { input, output: z.string() });
  expectTypeOf(mediator.stream(Watch, { id: 1 })).toEqualTypeOf<AsyncIterableIterator<string>>();
  mediator.request(orders.exposeRequest('recent', {}));
  // @ts-expect-error: a wrong input
  mediator.request(Find, { id: '1' });
});

test("the tool's name is the method's, unless another is given", () => {
  type ToolName<C extends { tool?: unknown }> =
    Extract<C['tool'], object> extends { name?: infer N } ? N : never;
  const Plain = orders.exposeRequest('recent', {});
  const Named = orders.exposeRequest('recent', { name: 'Recent' });
  expectTypeOf<ToolName<typeof Plain>>().toEqualTypeOf<'recent'>();
  expectTypeOf<ToolName<typeof Named>>().toEqualTypeOf<'Recent'>();
});

test('only public methods can be exposed', () => {
  // @ts-expect-error: no such method
  orders.exposeRequest('remove', {});
  // @ts-expect-error: not a method
  orders.exposeRequest('count', {});
  // @ts-expect-error: private
  orders.exposeCommand('purge', {});
});

test("the input must fit the method's parameters", () => {
  orders.exposeRequest('find', { input: z.object({ id: z.string().transform(Number) }) });
  // @ts-expect-error: a wrong field type
  orders.exposeRequest('find', { input: z.object({ id: z.string() }) });
  // @ts-expect-error: an optional field for a required one
  orders.exposeRequest('find', { input: input.partial() });
  // @ts-expect-error: no input
  orders.exposeRequest('find', {});
  // @ts-expect-error: { signal } would arrive as includeDeleted
  orders.exposeRequest('list', { input: z.object({ status: z.enum(['open']) }) });
});

test('args maps the input to any other signature', () => {
  orders.exposeCommand('cancel', {
    input,
    args: ({ id }, ctx) => [id, 'asked', ctx.signal],
    approval: ({ id }) => id > 1,
  });
  orders.exposeRequest('list', { args: () => [{ status: 'open' }] });
  // @ts-expect-error: args is needed
  orders.exposeCommand('cancel', { input });
  // @ts-expect-error: an argument short
  orders.exposeCommand('cancel', { input, args: ({ id }) => [id] });
  // @ts-expect-error: in the wrong order
  orders.exposeCommand('cancel', { input, args: ({ id }) => ['asked', id] });
});

test("the output must fit the method's result", () => {
  // @ts-expect-error: the result has no name
  orders.exposeRequest('find', { input, output: z.object({ name: z.string() }) });
  // @ts-expect-error: the items are strings
  orders.exposeStream('watch', { input, output: z.number() });
  // @ts-expect-error: not iterable
  orders.exposeStream('find', { input });
  // @ts-expect-error: a command has no output
  orders.exposeCommand('find', { input, output: input });
});

test('the instance may come from the scope, and the handlers may go in a group', () => {
  const scoped = createService(mediator.group('orders'), (ctx) => ctx.services.orders);
  scoped.exposeRequest(
    'find',
    { input },
    { use: [(ctx, next) => next({ input: ctx.input.id + ctx.services.orders.count })] },
  );
  createService(mediator, async (ctx) => ctx.services.orders).exposeRequest('recent', {});
  // @ts-expect-error: no such method
  scoped.exposeRequest('remove', {});
});
