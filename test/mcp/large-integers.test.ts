import fc from 'fast-check';
import { createMediator, defineCommand } from 'tool-mediator';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { parseMessage } from '../../src/mcp/parse-message.js';
import { withoutSocket } from './support.js';

/** Returns the function that posts a literal as a field, and resolves to what the handler got, if it ran. */
async function sending(schema) {
  const got = [];
  const Save = defineCommand({ name: 'Save', description: 'Saves', input: z.object({ id: schema }) });
  const mediator = createMediator().handle(Save, ({ id }) => got.push(id));
  const { post } = await withoutSocket(mediator, { stateless: true });
  return async (literal) => {
    const body = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"Save","arguments":{"id":${literal}}}}`;
    expect(await (await post({}, {}, { body })).text()).toContain('"result"');
    return got.pop();
  };
}

const SCHEMAS = {
  number: z.number(),
  integer: z.int(),
  string: z.string(),
  bigint: z.bigint(),
  'string or number': z.union([z.string(), z.number()]),
  anything: z.unknown(),
};

describe('an integer past 2^53', () => {
  it('reaches a string or a bigint with all its digits', async () => {
    expect(await (await sending(z.string()))('1234567890123456789')).toBe('1234567890123456789');
    expect(await (await sending(z.bigint()))('-1234567890123456789')).toBe(-1234567890123456789n);
  });

  it.each(Object.keys(SCHEMAS))('for %s is exact or refused', async (name) => {
    const send = await sending(SCHEMAS[name]);
    const isExactOrRefused = fc.asyncProperty(fc.bigInt(2n ** 53n, 10n ** 20n), async (id) => {
      const got = await send(id);
      return got === undefined || BigInt(got) === id;
    });
    await fc.assert(isExactOrRefused, { seed: 1, numRuns: 25 });
  });

  it.each(Object.keys(SCHEMAS))('that a JavaScript client has rounded is refused for %s', async (name) => {
    const send = await sending(SCHEMAS[name]);
    for (const id of ['1234567890123456789', '9007199254740993'])
      expect(await send(JSON.stringify(JSON.parse(id)))).toBeUndefined();
  });

  it('is kept in each call of a batch, and left a number outside arguments', () => {
    const call = '{"id":9007199254740993,"params":{"arguments":{"ids":[9007199254740993]}}}';
    const parsed = { id: 2 ** 53, params: { arguments: { ids: ['9007199254740993'] } } };
    expect(parseMessage(`[${call},null,${call}]`)).toEqual([parsed, null, parsed]);
  });
});
