import fc from 'fast-check';
import { defineStream, MediatorError } from 'tool-mediator';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { act, client, collect, replyWith, served } from './support.js';

const RUNS = { seed: 13, numRuns: 300 };
/** Text made of the pieces that mean something to a parser, mixed with any other. */
const textOf = (...pieces) =>
  fc
    .array(
      fc.oneof(
        { weight: 8, arbitrary: fc.constantFrom(...pieces) },
        fc.string({ unit: 'binary', maxLength: 3 }),
      ),
      { maxLength: 24, size: 'max' },
    )
    .map((parts) => parts.join(''));

describe('server-sent events', () => {
  const Watch = act('GET /watch', undefined, {}, defineStream);
  const OURS = 'text/event-stream; format=tool-mediator.v1';

  /** The items of a stream that arrives in chunks of this size, or the code of its error. */
  function read(text, chunkSize, type = 'text/event-stream') {
    const bytes = Buffer.from(text);
    const chunks = Array.from({ length: Math.ceil(bytes.length / chunkSize) }, (_, n) =>
      bytes.subarray(n * chunkSize, (n + 1) * chunkSize),
    );
    const reply = replyWith(ReadableStream.from(chunks), { headers: { 'content-type': type } });
    return collect(client(Watch, reply).stream(Watch)).catch((error) => {
      expect(error).toBeInstanceOf(MediatorError);
      // A crash while reading would be reported as a failed connection, with a cause.
      expect(error.cause).toBeUndefined();
      return error.code;
    });
  }

  it('gives back the items, whatever the line ends and the chunks', async () => {
    const property = fc.asyncProperty(
      fc.array(fc.oneof(fc.string({ unit: 'grapheme' }), fc.integer(), fc.array(fc.boolean()))),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.integer({ min: 1, max: 40 }),
      async (items, end, chunkSize) => {
        const text = items.map((item) => `: hi${end}data: ${JSON.stringify(item)}${end}${end}`).join('');
        expect(await read(text, chunkSize)).toEqual(items);
      },
    );
    await fc.assert(property, { ...RUNS, numRuns: 100 });
  });

  it('reads any text alike in any chunks, and fails only with an error of its own', async () => {
    const text = textOf(
      'data:',
      'data: 1',
      'event: error',
      'event: end',
      'retry:',
      ':',
      '\n',
      '\n\n',
      '\r',
      '[DONE]',
      '[{"value":1},',
      '[[0]]',
      ']',
      '"',
      'null',
    );
    const type = fc.constantFrom(undefined, OURS);
    const property = fc.asyncProperty(
      text,
      fc.integer({ min: 1, max: 9 }),
      type,
      async (text, size, type) => {
        expect(await read(text, size, type)).toEqual(await read(text, 1000, type));
      },
    );
    await fc.assert(property, RUNS);
  });

  // At these sizes, work that grows with the square of the input would not end.
  it.each([
    ['one long line', `data: ${'x'.repeat(2_000_000)}\n\n`],
    ['one event of many lines', `${'data: x\n'.repeat(300_000)}\n`],
    ['many comments', `${':\r'.repeat(1_000_000)}data: 1\n\n`],
  ])('reads %s', async (_, text) => {
    expect(await read(text, 512)).toHaveLength(1);
    expect(await read(text, text.length)).toHaveLength(1);
  });
});

describe('paths and queries', () => {
  const Tree = z.object({
    n: z.int().optional(),
    get kids() {
      return z.array(Tree).optional();
    },
  });
  const input = z.object({
    name: z.string(),
    ids: z.array(z.int()),
    at: z.date().optional(),
    tag: z.array(z.string()).optional(),
    pipe: z.array(z.number()).optional(),
    map: z.record(z.string(), z.unknown()).optional(),
    tree: Tree.optional(),
    json: Tree.optional(),
  });
  const fields = {
    ids: { in: 'path', style: 'matrix', explode: true },
    pipe: { in: 'query', style: 'pipeDelimited' },
    map: { in: 'query', style: 'deepObject' },
    tree: { in: 'query', style: 'deepObject' },
  };
  const { ask, errors } = served(act('GET /a/{name}.v{ids}', input, { fields }), () => 'ran');
  const PATH = '/a/x.v;ids=1';

  async function expectAnswer(url, statuses) {
    expect(statuses).toContain((await ask(url)).status);
    expect(errors.filter((error) => !(error instanceof MediatorError))).toEqual([]);
    expect(Object.keys(Object.prototype)).toEqual([]);
  }

  it('answers any path with 200, 400 or 404', async () => {
    const path = textOf(
      '/',
      '.',
      '..',
      '.v',
      ';ids=',
      ';',
      '=',
      '1',
      ',',
      '%',
      '%2F',
      '%00',
      '%E0%A4',
      '\\',
      '{name}',
    );
    const property = fc.asyncProperty(path, path, (name, ids) =>
      expectAnswer(`/a/${name}.v${ids}`, [200, 400, 404]),
    );
    await fc.assert(property, RUNS);
  });

  it('answers any query with 200 or 400', async () => {
    const name = fc.constantFrom('at', 'tag', 'pipe', 'map', 'tree', 'json', '__proto__', '');
    const brackets = textOf(
      '[',
      ']',
      '[]',
      '[kids]',
      '[0]',
      '[n]',
      '[__proto__]',
      '[constructor]',
      '[999999999]',
    );
    const value = textOf('1', '|', '%', '{', '}', '"kids":', '[', ']', 'null', '1e999', '2027-02-30');
    const pair = fc
      .tuple(name, fc.oneof(fc.constant(''), brackets), value)
      .map(([a, b, c]) => `${a}${b}=${c}`);
    const property = fc.asyncProperty(fc.array(pair, { maxLength: 4 }), (pairs) =>
      expectAnswer(`${PATH}?${pairs.join('&')}`, [200, 400]),
    );
    await fc.assert(property, RUNS);
  });

  const numbered = (count, pair) => Array.from({ length: count }, (_, n) => pair(n)).join('&');

  // At these sizes, work that grows with the square of the input would not end.
  it.each([
    ['many separators', `/a/${'.v'.repeat(400_000)};ids=1`, 200],
    ['many segments', '/a'.repeat(400_000), 404],
    ['a long list', `${PATH}?${numbered(100_000, () => 'tag=a')}`, 200],
    ['many keys', `${PATH}?${numbered(50_000, (n) => `map[k${n}]=1`)}`, 200],
    ['many unknown names', `${PATH}?${numbered(50_000, (n) => `k${n}=1`)}`, 400],
    ['many brackets', `${PATH}?tree${'[kids][0]'.repeat(50_000)}=1`, 400],
    ['deep JSON', `${PATH}?json=${'['.repeat(150_000)}${']'.repeat(150_000)}`, 400],
    ['deep JSON for a number', `${PATH}?pipe=${'['.repeat(150_000)}${']'.repeat(150_000)}`, 400],
    ['a long number', `${PATH}?pipe=${'1'.repeat(900_000)}x`, 400],
    ['a long date', `${PATH}?at=2027${'+'.repeat(900_000)}x`, 400],
  ])('answers %s', (_, url, status) => expectAnswer(url, [status]));
});
