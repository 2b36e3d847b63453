import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { createTargets, toTools } from 'tool-mediator/ai';
import { dialects } from 'tool-mediator/schema';
import { recordCalls, scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { answered, everyLoop, offered } from '../ai/live-support.js';
import { play } from '../ai/support.js';

class Grid {
  sortedBy: string[] = [];
}

function screen(ids, definition = {}) {
  const grids = createTargets();
  const Sort = defineCommand({
    name: 'Sort',
    description: 'Sorts a grid',
    input: z.object({ grid: grids.field.describe('The grid to sort'), column: z.string() }),
    ...definition,
  });
  const mediator = createMediator().handle(Sort, ({ grid, column }) => grid.sortedBy.push(column));
  const open = (id) => {
    const grid = new Grid();
    return { grid, close: grids.add(grid, { id, description: `the ${id} grid` }) };
  };
  return { grids, Sort, mediator, open, ...Object.fromEntries(ids.map((id) => [id, open(id)])) };
}

const sort = (grid?) => ({ tool: 'Sort', input: { grid, column: 'name' } });
const schemaAt = (model, step) => model.requests[step].tools[0].inputSchema;
const CHOICES = 'one of "customers" (the customers grid), "orders" (the orders grid)';

describe.each(Object.entries(everyLoop))('in %s', (_name, loop) => {
  describe.each(Object.keys(dialects))('under %s', (dialect) => {
    async function run(mediator, script) {
      const model = scriptedModel([...script, 'Done.']);
      const onWarning = (warning) => expect.fail(warning);
      await loop({ model, tools: toTools(mediator, { dialect, onWarning }), prompt: 'Go.' });
      return model;
    }

    test('the model picks among several, and the handler gets that instance', async () => {
      const { mediator, customers, orders } = screen(['customers', 'orders']);
      const model = await run(mediator, [sort('orders')]);
      const { properties, required } = schemaAt(model, 0);
      expect(properties.grid.enum).toEqual(['customers', 'orders']);
      expect(properties.grid.description).toContain('The grid to sort');
      expect(properties.grid.description).toContain(CHOICES);
      expect(required).toContain('grid');
      expect(model.requests[0].tools[0].strict).toBe(dialects[dialect].strict);
      expect([customers.grid.sortedBy, orders.grid.sortedBy]).toEqual([[], ['name']]);
    });

    test('with one target the model is not asked', async () => {
      const { mediator, orders } = screen(['orders']);
      const model = await run(mediator, [sort()]);
      expect(Object.keys(schemaAt(model, 0).properties)).toEqual(['column']);
      expect(orders.grid.sortedBy).toEqual(['name']);
    });

    test('an unknown or a missing one gives an error that lists the choices', async () => {
      const { mediator, customers, orders } = screen(['customers', 'orders']);
      const { results } = await run(mediator, [sort('invoices'), sort()]);
      for (const { type, value } of results) {
        expect(type).toBe('error-text');
        expect(value).toMatch(/^invalid_input: .*grid: /);
        expect(value).toContain(CHOICES);
      }
      expect([results.length, customers.grid.sortedBy, orders.grid.sortedBy]).toEqual([2, [], []]);
    });

    test('one that goes while the model writes is refused, and the other is left alone', async () => {
      const { mediator, customers, orders } = screen(['customers', 'orders']);
      const model = await run(mediator, [
        () => {
          orders.close();
          return sort('orders');
        },
      ]);
      expect(model.results[0].value).toContain('one of "customers" (the customers grid)');
      expect([customers.grid.sortedBy, orders.grid.sortedBy]).toEqual([[], []]);
      expect(schemaAt(model, 1).properties.grid).toBeUndefined();
    });

    test('the tool comes with the first target and goes with the last', async () => {
      const { mediator, open } = screen([]);
      const opened = [];
      mediator
        .handle(defineCommand({ name: 'Open', description: 'Opens' }), () =>
          opened.push(open(`g${opened.length}`)),
        )
        .handle(defineCommand({ name: 'Close', description: 'Closes' }), () =>
          opened.map(({ close }) => close()),
        );
      const model = await run(mediator, [{ tool: 'Open' }, { tool: 'Open' }, { tool: 'Close' }]);
      expect(offered(model).map((names) => names.includes('Sort'))).toEqual([false, true, true, false]);
      expect(schemaAt(model, 2).properties.grid.enum).toEqual(['g0', 'g1']);
    });
  });

  describe.each([
    ['named', ['customers', 'orders'], 'orders'],
    ['the only one', ['orders'], undefined],
  ])('an approval for a target that was %s', (_case, ids, sent) => {
    async function approve(between) {
      const app = screen(ids, { approval: true });
      const messages = await answered(loop, toTools(app.mediator), [sort(sent)]);
      const other = between(app);
      const model = scriptedModel(['Done.']);
      await loop({ model, tools: toTools(app.mediator), messages });
      return { ...app, other, messages, told: model.results.at(-1) };
    }

    test('shows the target, and runs on it', async () => {
      const { orders, messages } = await approve(() => {});
      expect(messages[1].content[0].input).toEqual({ grid: 'orders', column: 'name' });
      expect(orders.grid.sortedBy).toEqual(['name']);
    });

    test('does not pass to the target that took its place', async () => {
      const { orders, other, told } = await approve(({ orders, customers, open }) => {
        customers?.close();
        orders.close();
        return open('invoices');
      });
      expect([orders.grid.sortedBy, other.grid.sortedBy]).toEqual([[], []]);
      expect(told.type).toBe('error-text');
    });

    test('never runs on a target that came in the meantime', async () => {
      const { other, told } = await approve(({ open }) => open('invoices'));
      expect(other.grid.sortedBy).toEqual([]);
      expect(told).toBeDefined();
    });

    test('is answered when no target is left', async () => {
      const { orders, told } = await approve(({ orders, customers }) => [orders.close(), customers?.close()]);
      expect(orders.grid.sortedBy).toEqual([]);
      expect(told.type).toBe('error-text');
    });
  });
});

describe('from application code', () => {
  test('an id picks the target, and the only one needs none', async () => {
    const { mediator, Sort, customers, orders } = screen(['customers', 'orders']);
    await mediator.send(Sort, { grid: 'orders', column: 'total' });
    orders.close();
    await mediator.send(Sort, { column: 'name' });
    expect([customers.grid.sortedBy, orders.grid.sortedBy]).toEqual([['name'], ['total']]);
  });

  test.each(['invoices', '', undefined, 7])('%j is refused with the choices', async (grid) => {
    const { mediator, Sort } = screen(['customers', 'orders']);
    await expect(mediator.send(Sort, { grid, column: 'name' })).rejects.toMatchObject({
      code: 'invalid_input',
      message: `Invalid input for Sort. grid: expected ${CHOICES}`,
    });
  });

  test('with none, the error says so', async () => {
    const { mediator, Sort } = screen([]);
    await expect(mediator.send(Sort, { column: 'name' })).rejects.toThrow('there is none at the moment');
  });
});

describe('the field', () => {
  async function receive(inputOf, sent, ids = ['a', 'b']) {
    const targets = createTargets();
    for (const id of ids) targets.add({ id }, { id, description: `target ${id}` });
    const Act = defineRequest({ name: 'Act', description: 'Acts', input: inputOf(targets.field) });
    const got = [];
    const mediator = createMediator().handle(Act, (input) => got.push(input));
    const { seen } = await play(toTools(mediator), [{ tool: 'Act', input: sent }]);
    return got.length > 0 ? got[0] : seen[0].value;
  }
  const [a, b] = [{ id: 'a' }, { id: 'b' }];

  test.each([
    ['twice', (field) => z.object({ from: field, to: field }), { from: 'a', to: 'b' }, { from: a, to: b }],
    ['in an array', (field) => z.object({ all: z.array(field) }), { all: ['b', 'a'] }, { all: [b, a] }],
    ['nested', (field) => z.object({ on: z.object({ it: field }) }), { on: { it: 'b' } }, { on: { it: b } }],
    ['as the whole input', (field) => field, { input: 'b' }, b],
    ['in zod/mini', (field) => mini.object({ it: field }), { it: 'b' }, { it: b }],
    ['with its case repaired', (field) => z.object({ it: field }), { it: 'B' }, { it: b }],
  ])('works %s', async (_case, inputOf, sent, expected) => {
    expect(await receive(inputOf, sent)).toEqual(expected);
  });

  test('is filled in as the whole input, too', async () => {
    expect(await receive((field) => field, {}, ['a'])).toEqual(a);
  });
});

test('an approve callback is shown the instance', async () => {
  const { mediator, orders } = screen(['customers', 'orders'], { approval: true });
  await play(toTools(mediator, { approve: ({ input }) => input.grid === orders.grid }), [sort('orders')]);
  expect(orders.grid.sortedBy).toEqual(['name']);
});

test('a target that is removed while a person decides is refused', async () => {
  const { mediator, orders } = screen(['customers', 'orders'], { approval: true });
  const approve = () => {
    orders.close();
    return true;
  };
  const { seen } = await play(toTools(mediator, { approve }), [sort('orders')]);
  expect(seen[0].value).toContain('one of "customers" (the customers grid)');
  expect(orders.grid.sortedBy).toEqual([]);
});

test('a refused choice is seen by middleware', async () => {
  const { mediator } = screen(['customers', 'orders']);
  const calls = recordCalls(mediator);
  await play(toTools(mediator), [sort('invoices')]);
  expect(calls).toMatchObject([{ contract: 'Sort', outcome: 'invalid_input' }]);
});

describe('add', () => {
  test('refuses a second target of one id, and one that the model could not choose', () => {
    const { grids, open } = screen(['orders']);
    expect(() => open('orders')).toThrow('There is already a target "orders"');
    for (const about of [undefined, { id: 'a' }, { description: 'b' }, { id: 7, description: 'b' }]) {
      expect(() => grids.add(new Grid(), about)).toThrow('A target needs an id and a description');
    }
  });

  test("a stale remover leaves the id's next target alone", async () => {
    const { mediator, Sort, orders, open } = screen(['orders']);
    orders.close[Symbol.dispose]();
    const next = open('orders');
    orders.close();
    await mediator.send(Sort, { column: 'name' });
    expect(next.grid.sortedBy).toEqual(['name']);
  });
});
