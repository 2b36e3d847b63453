import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { fromJsonSchema } from 'tool-mediator/schema';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { send } from '../ai/support.js';

const Open = z.looseObject({});
const nested = (levels) => `${'{"a":'.repeat(levels)}1${'}'.repeat(levels)}`;

test('64 levels pass, and more are refused by name without breaking the next step', async () => {
  expect((await send(Open, nested(64))).told).toBe('ok');
  for (const levels of [65, 100_000]) {
    const { told, got } = await send(Open, nested(levels));
    expect([got, told]).toEqual([[], expect.stringContaining('limit of 64 levels (maxInputDepth)')]);
  }
  expect((await send(Open, nested(65), { maxInputDepth: 65 })).told).toBe('ok');
});

test('1 MiB passes, counted in bytes, and more is refused by name and not echoed', async () => {
  const room = 1024 * 1024 - '{"a":""}'.length;
  expect((await send(Open, { a: 'x'.repeat(room) })).told).toBe('ok');
  for (const a of ['x'.repeat(room + 1), 'é'.repeat(room / 2 + 1)]) {
    const { told, history } = await send(Open, { a });
    expect(told).toMatch(/^invalid_input: .* limit of 1048576 bytes \(maxInputBytes\)$/);
    expect(JSON.stringify(history).length).toBeLessThan(200);
  }
  expect((await send(Open, { a: 'long' }, { maxInputBytes: 8 })).told).toContain('limit of 8 bytes');
});

test('text cannot smuggle in depth', async () => {
  const { got } = await send(z.object({ data: Open }), { data: nested(100_000) });
  expect(got).toEqual([]);
});

test('input far past a limit is refused under a small heap', async () => {
  const script = fileURLToPath(new URL('past-the-limit.ts', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--max-old-space-size=96',
    '--import=tsx',
    script,
  ]);
  expect(stdout.match(/maxInput\w+/g)).toEqual(['maxInputBytes', 'maxInputBytes', 'maxInputDepth']);
});

test('nested unions cost in step with their depth, not two to its power', async () => {
  const Term = z.union([
    z.strictObject({
      get of() {
        return Term;
      },
      a: z.int(),
    }),
    z.strictObject({
      get of() {
        return Term;
      },
      b: z.int(),
    }),
    z.int(),
  ]);
  const Act = defineRequest({ name: 'Act', description: 'Acts', input: z.object({ term: Term }) });
  const { inputSchema } = toTools(
    createMediator().handle(Act, () => {}),
    { onWarning() {} },
  ).Act;
  const readsAt = (depth) => {
    let reads = 0;
    const counted = (value) => new Proxy(value, { ownKeys: (target) => ++reads && Reflect.ownKeys(target) });
    const term = Array.from({ length: depth }).reduce((of) => counted({ of, b: '1' }), 1);
    expect(JSON.stringify(inputSchema.validate({ term }).value)).not.toContain('"1"');
    return reads;
  };
  expect(readsAt(20)).toBeLessThanOrEqual(11 * readsAt(2));
});

const wrapped = (depth, wrap, core) => Array.from({ length: depth }).reduce(wrap, core);

test('a recursive oneOf is judged at the deepest level allowed', async () => {
  const link = (key) => ({ type: 'object', properties: { of: { $ref: '#' } }, required: ['of', key] });
  const term = fromJsonSchema({ oneOf: [link('a'), link('b'), { type: 'integer' }] });
  const sent = (core) => ({ term: wrapped(62, (of) => ({ of, b: 1 }), core) });
  expect((await send(z.object({ term }), sent(1))).told).toBe('ok');
  expect((await send(z.object({ term }), sent('x'))).told).toMatch(/^invalid_input/);
});

test('text inside text is parsed once, however many options try it', async () => {
  const link = (key) => z.strictObject({ of: z.lazy(() => Term), [key]: z.int() });
  const Term = z.union([link('a'), link('b'), z.array(link('b')), z.int()]);
  const parse = vi.spyOn(JSON, 'parse');
  const term = wrapped(8, (of) => JSON.stringify({ of, b: 1 }), 1);
  expect((await send(z.object({ term: Term }), { term })).told).toBe('ok');
  // Repair hands `JSON.parse` its tokens with spaces between them.
  expect(parse.mock.calls.filter(([text]) => text.startsWith('{ "of" :'))).toHaveLength(8);
  parse.mockRestore();
});

test('a tagged value is read against its own option only', () => {
  const options = Array.from({ length: 200 }, (_, tag) => z.object({ tag: z.literal(tag) }));
  const input = z.object({ one: z.discriminatedUnion('tag', options).nullable() });
  const Act = defineRequest({ name: 'Act', description: 'Acts', input });
  const ownKeys = vi.fn(Reflect.ownKeys);
  const { inputSchema } = toTools(createMediator().handle(Act, () => {})).Act;
  inputSchema.validate({ one: new Proxy({ tag: 199 }, { ownKeys }) });
  expect(ownKeys.mock.calls.length).toBeLessThan(10);
});

test.each([' ', '\\', '"', "'", '(', '1', '-', 'a'])('a million of %j are read to the end', async (sign) => {
  const field = z.union([z.array(z.int()), z.date(), z.enum(['b']), z.bigint()]);
  const text = sign.repeat(JSON.stringify(sign).length > 3 ? 500_000 : 1_000_000);
  for (const start of ['', '[']) {
    expect((await send(z.object({ field }), { field: `${start}${text}x` })).told).toContain(
      'field: expected',
    );
  }
});
