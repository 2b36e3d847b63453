import fc from 'fast-check';
import { createMediator, MediatorError } from 'tool-mediator';
import { createRoutes, toTools } from 'tool-mediator/ai';
import { authorize } from 'tool-mediator/middleware';
import { dialects, fromJsonSchema } from 'tool-mediator/schema';
import { recordCalls, scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { answered, everyLoop } from '../ai/live-support.js';
import { loops, play } from '../ai/support.js';

const shop = {
  home: { route: '/', description: 'The start page' },
  order: {
    route: '/orders/:id',
    description: 'To see or change one order',
    params: z.object({ id: z.int().positive(), tab: z.enum(['items', 'delivery']).optional() }),
  },
  sales: {
    route: '/reports/sales',
    description: 'To see revenue over time',
    params: z.object({ since: z.date(), regions: z.array(z.string()).default(['all']) }),
  },
};

function app(screens = shop, options = {}, handleOptions = {}) {
  const visits = [];
  const mediator = createMediator();
  const routes = createRoutes(
    mediator,
    { screens, navigate: (to) => visits.push(to), ...options },
    handleOptions,
  );
  return { mediator, visits, ...routes };
}

const open = (screen, params?) => ({ tool: 'OpenScreen', input: { screen, params } });

async function urlOf(route, params, schema) {
  const { mediator, OpenScreen, visits } = app({ only: { route, description: 'A screen', params: schema } });
  await mediator.send(OpenScreen, { screen: 'only', params });
  return visits[0].url;
}

describe.each(Object.entries(everyLoop))('in %s', (_name, loop) => {
  test.each(Object.keys(dialects))('a model lists the screens and opens one, under %s', async (dialect) => {
    const { mediator, visits, prompt } = app();
    const model = scriptedModel([{ tool: 'ListScreens' }, open('order', { id: 7, tab: 'items' }), 'Done.']);
    await loop({ model, tools: toTools(mediator, { dialect, onWarning() {} }), prompt: 'Go.' });
    expect(model.requests[0].tools[0].inputSchema.properties.screen.enum).toEqual(['home', 'order', 'sales']);
    expect(model.results).toEqual([
      { tool: 'ListScreens', type: 'text', value: prompt },
      { tool: 'OpenScreen', type: 'text', value: 'Command executed successfully' },
    ]);
    expect(visits).toEqual([
      { screen: 'order', params: { id: 7, tab: 'items' }, url: '/orders/7?tab=items' },
    ]);
  });
});

describe('discovery', () => {
  test("the prompt has each screen's name, route, purpose and parameters", () => {
    const [, home, order, schema] = app().prompt.split('\n');
    expect([home, order]).toEqual([
      '- home (/): The start page',
      '- order (/orders/:id): To see or change one order',
    ]);
    expect(JSON.parse(schema)).toMatchObject({
      properties: { id: { type: 'integer' }, tab: { enum: ['items', 'delivery'] } },
      required: ['id'],
    });
  });

  test('a query narrows the list, unless nothing matches it', async () => {
    const { mediator, ListScreens, prompt } = app();
    const found = await mediator.request(ListScreens, { query: 'revenues' });
    expect(found.match(/^- \w+/gm)).toEqual(['- sales']);
    expect(await mediator.request(ListScreens, { query: 'zebra' })).toBe(prompt);
  });
});

describe('parameters', () => {
  test('are repaired, revived and given their defaults', async () => {
    const { mediator, visits } = app();
    const since = '2027-03-01T09:00:00.000Z';
    await play(toTools(mediator), [open('order', '{"id":"7"}'), open('sales', { since }), open('home')]);
    expect(visits.map(({ params, url }) => [params, url])).toEqual([
      [{ id: 7 }, '/orders/7'],
      [
        { since: new Date(since), regions: ['all'] },
        '/reports/sales?since=2027-03-01T09%3A00%3A00.000Z&regions=all',
      ],
      [{}, '/'],
    ]);
  });

  test.each([
    [open('admin'), 'screen: expected one of "home", "order", "sales"'],
    [open('order'), 'params.id: missing, expected an integer'],
    [open('order', { id: -1 }), 'params.id: '],
    [open('order', { id: 1, next: '/admin' }), 'params.next: unknown field'],
    [open('home', { id: 1 }), 'params.id: unknown field'],
    [{ tool: 'OpenScreen', input: { screen: 'home', url: '/admin' } }, 'url: unknown field'],
  ])('%j is refused inside the pipeline', async (call, reason) => {
    const { mediator, visits } = app();
    const calls = recordCalls(mediator);
    const { seen } = await play(toTools(mediator), [call]);
    expect(seen[0].value).toContain(reason);
    expect(calls).toMatchObject([
      { contract: 'OpenScreen', outcome: 'invalid_input', origin: { kind: 'ai' } },
    ]);
    expect(visits).toEqual([]);
  });

  test('come from application code as they are typed', async () => {
    const { mediator, OpenScreen, visits } = app();
    await mediator.send(OpenScreen, { screen: 'sales', params: { since: new Date(0), regions: ['a', 'b'] } });
    expect(visits[0].params).toEqual({ since: new Date(0), regions: ['a', 'b'] });
    expect(visits[0].url).toMatch(/&regions=a&regions=b$/);
  });

  test.each([
    ['zod/mini', mini.object({ id: mini.int() })],
    ['zod/v3', z3.object({ id: z3.number() })],
    [
      'JSON Schema',
      fromJsonSchema({ type: 'object', properties: { id: { type: 'integer' } }, required: ['id'] }),
    ],
    ['an async refinement', z.object({ id: z.int().refine(async (id) => id === 7) })],
  ])('may be described with %s', async (_kind, schema) => {
    expect(await urlOf('/orders/:id', { id: 7 }, schema)).toBe('/orders/7');
    await expect(urlOf('/orders/:id', { id: 'x' }, schema)).rejects.toThrow('params.id');
  });

  test('are transformed once', async () => {
    const schema = z.object({ page: z.int().transform((page) => page + 1) });
    expect(await urlOf('/list/:page', { page: 1 }, schema)).toBe('/list/2');
  });
});

describe('the URL', () => {
  const text = z.object({ a: z.string(), b: z.string().optional() });

  test.each([
    ['/files/:a', { a: '../admin?x=1#y' }, '/files/..%2Fadmin%3Fx%3D1%23y'],
    ['/:a', { a: '/other.example' }, '/%2Fother.example'],
    ['/:a', { a: '\\other.example' }, '/%5Cother.example'],
    ['/files/:a', { a: '%2e%2e' }, '/files/%252e%252e'],
    ['/files/:a/:b?', { a: ':b', b: '$&' }, '/files/%3Ab/%24%26'],
    ['/files/:a', { a: 'x', b: 'y&admin=1' }, '/files/x?b=y%26admin%3D1'],
    ['/:b?/files/:a', { a: 'x' }, '/files/x'],
    ['/:b?', { a: 'x' }, '/?a=x'],
    ['/@:a/posts', { a: 'zoë' }, '/@zo%C3%AB/posts'],
    ['/?q=:a', { a: '..' }, '/?q=..'],
    ['#/files/:a', { a: 'x' }, '#/files/x'],
    ['/files/:a?view=list', { a: 'x', b: 'y' }, '/files/x?view=list&b=y'],
  ])('of %s with %j is %s', async (route, params, url) => {
    expect(await urlOf(route, params, text)).toBe(url);
  });

  test.each([
    ['/files/:a/edit', '..'],
    ['/files/:a/edit', '.'],
    ['/:a/other.example', ''],
    ['/files/.:a', '.'],
    ['/files/:a?view=list', '..'],
  ])('of %s cannot be made with %j', async (route, a) => {
    await expect(urlOf(route, { a }, text)).rejects.toMatchObject({
      code: 'invalid_input',
      message: expect.stringContaining('params.a: is part of a path'),
    });
  });

  test('keeps any text in its own segment, on its own host', async () => {
    const pieces = fc.constantFrom(
      '.',
      '/',
      '\\',
      '%',
      '2e',
      '?',
      '#',
      ':',
      '@',
      '\t',
      '\n',
      ' ',
      'é',
      '😀',
      'a',
    );
    const anyText = fc.string({ unit: pieces, maxLength: 6 }).filter((each) => !/^\.{0,2}$/.test(each));
    const { mediator, OpenScreen, visits } = app({
      it: { route: '/:a/edit', description: 'Edits', params: text },
    });
    const staysPut = fc.asyncProperty(anyText, anyText, async (a, b) => {
      await mediator.send(OpenScreen, { screen: 'it', params: { a, b } });
      const { host, pathname, searchParams, hash } = new URL(visits.at(-1).url, 'https://app.example');
      expect([host, pathname.split('/').map(decodeURIComponent), [...searchParams], hash]).toEqual([
        'app.example',
        ['', a, 'edit'],
        [['b', b]],
        '',
      ]);
    });
    await fc.assert(staysPut, { seed: 1, numRuns: 300 });
  });
});

describe('the pipeline', () => {
  test('guards see the destination', async () => {
    const { mediator, visits } = app(shop, {}, { use: [authorize(({ input }) => input.screen !== 'order')] });
    const { seen } = await play(toTools(mediator), [open('order', { id: 1 }), open('home')]);
    expect(seen[0].value).toMatch(/^forbidden/);
    expect(visits.map(({ url }) => url)).toEqual(['/']);
  });

  test('a screen can need approval', async () => {
    const { mediator, visits } = app(shop, { approval: ({ screen }) => screen === 'order' });
    const script = [open('home'), open('order', { id: 7 })];
    const messages = await answered(loops.generateText, toTools(mediator), script);
    expect(visits.map(({ url }) => url)).toEqual(['/']);
    await loops.generateText({ model: scriptedModel(['Done.']), tools: toTools(mediator), messages });
    expect(visits.map(({ url }) => url)).toEqual(['/', '/orders/7']);
  });

  test('navigate is awaited, knows the caller and can refuse', async () => {
    const navigate = async (_to, { caller }) => {
      throw new MediatorError('conflict', `${caller.id} has unsaved changes.`);
    };
    const { seen } = await play(toTools(app(shop, { navigate }).mediator, { caller: { id: 'ana' } }), [
      open('home'),
    ]);
    expect(seen[0].value).toBe('conflict: ana has unsaved changes.');
  });

  test('routes in a group go with it', () => {
    const mediator = createMediator();
    const group = mediator.group('navigation');
    createRoutes(group, { screens: shop, navigate() {} });
    const tools = toTools(mediator);
    expect(Object.keys(tools)).toEqual(['OpenScreen', 'ListScreens']);
    group.dispose();
    expect(Object.keys(tools)).toEqual([]);
  });
});

describe('set-up', () => {
  const id = z.object({ id: z.string() });

  test.each([
    ...[
      'https://:id.example/',
      '//:id',
      '/\\:id',
      ':id',
      '/a/[id]',
      '/a/{id}',
      '/a/$id',
      '/a/*',
      undefined,
    ].map((route) => [{ route, params: id }, 'its route must be a path such as /orders/:id']),
    [{ route: '/a/:key', params: id }, 'its params need a field "key"'],
    [{ route: '/a/:id' }, 'its params need a field "id"'],
    [{ route: '/a/:id', params: id.partial() }, 'give it a default or write :id?'],
    [{ route: '/a', params: z.string() }, 'its params must be an object schema'],
    [{ route: '/a', params: z.object({ run: z.function() }) }, 'JSON cannot carry'],
    [{ route: '/a', description: ' ' }, 'it needs a description'],
    [{ route: '/a', parameters: id }, '"parameters" is not one of its fields'],
  ])('names the screen that is wrong (%#)', (screen, reason) => {
    const create = () => app({ odd: { description: 'A screen', ...screen } });
    expect(create).toThrow('The screen "odd"');
    expect(create).toThrow(reason);
  });

  test('needs screens and a callback', () => {
    expect(() => app({})).toThrow('createRoutes needs screens');
    expect(() => app(shop, { navigate: undefined })).toThrow('navigate must be a function');
  });
});
