import { expect, test } from 'vitest';
import { z } from 'zod';
import { send } from './support.js';

const ID = '1234567890123456789';

test.each([
  ['a number', z.number(), ID],
  ['a string', z.string(), ID],
  ['a list of anything', z.array(z.unknown()), `[1,${ID}]`],
])('for %s, the rounded digits reach neither the handler nor the model', async (_name, id, sent) => {
  const { got, told, history } = await send(z.object({ id, note: z.string() }), `{"id":${sent},"note":"a"}`);
  expect(got).toEqual([]);
  expect(told).toMatch(/id\S*: too large to be exact/);
  expect(history.note).toBe('a');
  expect(JSON.stringify([told, history])).not.toContain(ID.slice(0, 10));
});

test('the arguments that the history keeps cannot be run', async () => {
  const input = z.looseObject({ id: z.string() });
  const { history } = await send(input, `{"id":${ID}}`);
  expect(await send(input, history)).toMatchObject({
    got: [],
    told: expect.stringContaining('too many digits'),
  });
});
