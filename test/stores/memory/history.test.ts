import { memoryHistory } from 'tool-mediator/ai';
import { expect, test } from 'vitest';
import { ann, behavesAsHistory, turn } from '../history-conformance.js';

behavesAsHistory(() => memoryHistory());

test('a memory history forgets old conversations, then old turns, but never the latest', async () => {
  const history = memoryHistory({ maxChars: 1000 });
  const save = (id, number, size) => history.save(ann, turn(id, number, { data: 'x'.repeat(size) }));
  await save('old', 1, 400);
  for (const number of [1, 2, 3]) await save('new', number, 400);
  expect(await history.read(ann, 'old')).toEqual([]);
  expect(await history.read(ann, 'new')).toMatchObject([{ number: 2 }, { number: 3 }]);
  await save('new', 4, 5000);
  expect(await history.read(ann, 'new')).toMatchObject([{ number: 4 }]);
});
