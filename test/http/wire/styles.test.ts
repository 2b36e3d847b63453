import { expect, it } from 'vitest';
import { z } from 'zod';
import { act, sent, served } from '../support.js';

const values = [
  [z.string(), 'blue'],
  [z.array(z.string()), ['blue', 'black']],
  [z.object({ R: z.int(), G: z.int() }), { R: 100, G: 200 }],
];

// How OpenAPI writes a string, a list and an object in each style.
const cases = [
  ['path', 'simple', false, '/blue', '/blue,black', '/R,100,G,200'],
  ['path', 'simple', true, '/blue', '/blue,black', '/R=100,G=200'],
  ['path', 'label', false, '/.blue', '/.blue,black', '/.R,100,G,200'],
  ['path', 'label', true, '/.blue', '/.blue.black', '/.R=100.G=200'],
  ['path', 'matrix', false, '/;color=blue', '/;color=blue,black', '/;color=R,100,G,200'],
  ['path', 'matrix', true, '/;color=blue', '/;color=blue;color=black', '/;R=100;G=200'],
  ['query', 'form', false, '/?color=blue', '/?color=blue,black', '/?color=R,100,G,200'],
  ['query', 'form', true, '/?color=blue', '/?color=blue&color=black', '/?R=100&G=200'],
  ['query', 'spaceDelimited', false, '', '/?color=blue%20black', '/?color=R%20100%20G%20200'],
  ['query', 'pipeDelimited', false, '', '/?color=blue%7Cblack', '/?color=R%7C100%7CG%7C200'],
  [
    'query',
    'deepObject',
    true,
    '',
    '/?color%5B0%5D=blue&color%5B1%5D=black',
    '/?color%5BR%5D=100&color%5BG%5D=200',
  ],
  ['query', 'json', false, '/?color=%22blue%22', '', '/?color=%7B%22R%22%3A100%2C%22G%22%3A200%7D'],
  ['header', 'simple', false, 'blue', 'blue,black', 'R,100,G,200'],
  ['header', 'simple', true, 'blue', 'blue,black', 'R=100,G=200'],
].flatMap(([location, style, explode, ...texts]) =>
  texts.flatMap((text, index) => (text ? [[location, style, explode, text, ...values[index]]] : [])),
);

it.each(cases)(
  'writes and reads %s %s (explode: %s) as %s',
  async (location, style, explode, text, schema, color) => {
    const fields = { color: { in: location, style, explode } };
    const contract = act(location === 'path' ? 'GET /{color}' : 'GET /', z.object({ color: schema }), {
      fields,
    });
    const { url, headers } = await sent(contract, { color });
    expect(headers.color ?? url).toBe(text);
    expect(headers['tool-mediator-readings']).toBeUndefined();
    expect(
      await (await served(contract).ask(url, { headers: { ...headers, accept: '*/*' } })).json(),
    ).toEqual({ color });
  },
);
