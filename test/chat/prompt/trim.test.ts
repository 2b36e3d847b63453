import { expect, test } from 'vitest';
import { bank, prose, streamingModel } from '../support.js';

/** How many requests did not start with the whole of the request before. */
function movesIn(requests) {
  const texts = requests.map(({ prompt }) => JSON.stringify(prompt).slice(0, -1));
  return texts.filter((text, index) => index > 0 && !text.startsWith(texts[index - 1])).length;
}

test.each([
  [{}, 100_000],
  [{ maxHistoryTurns: 40, maxHistoryChars: 1e6 }, 40 * 2_100],
])("with %o, the prompt's start moves only a few times in 70 long turns", async (options, limit) => {
  const { open } = bank();
  const model = streamingModel(() => prose('text', 'Ok.'));
  for (let turn = 0; turn < 70; turn++)
    await (await open(model, options)).chat.send(`${turn} `.padEnd(2_000, 'x'));
  expect(movesIn(model.requests)).toBeGreaterThan(0);
  expect(movesIn(model.requests)).toBeLessThanOrEqual(3);
  const sizes = model.requests.map(({ prompt }) =>
    prompt.slice(0, -1).reduce((sum, { content }) => sum + content[0].text.length, 0),
  );
  expect(Math.max(...sizes)).toBeLessThanOrEqual(limit);
  expect(Math.min(...sizes.slice(40))).toBeGreaterThan(limit * 0.7);
});

test('an image and a signature cost what they cost the model, not their bytes', async () => {
  const signed = { anthropic: { signature: 's'.repeat(200_000) } };
  const model = streamingModel(() => [...prose('reasoning', 'Hmm.', signed), ...prose('text', 'A cat.')]);
  const { chat } = await bank().open(model);
  await chat.send({
    text: 'What is it?',
    files: [{ data: new Uint8Array(500_000), mediaType: 'image/png' }],
  });
  await chat.send('Sure?');
  expect(model.requests[1].prompt.flatMap(({ content }) => content.map(({ type }) => type))).toEqual([
    ...['file', 'text', 'reasoning', 'text', 'text'],
  ]);
});
