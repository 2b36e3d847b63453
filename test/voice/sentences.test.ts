import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Sentences, toParts } from '../../src/voice/sentences.js';

function spoken(pieces) {
  const sentences = new Sentences();
  return [...pieces.flatMap((piece) => sentences.add(piece)), ...sentences.flush()];
}

const CASES = [
  ['It costs 3.50. Is it "ok?" Yes!', ['It costs 3.50.', 'Is it "ok?"', 'Yes!']],
  [
    'Ask Dr. J. Lin, e.g. at a.b@c.com. It is order 2. Bye',
    ['Ask Dr. J. Lin, e.g. at a.b@c.com.', 'It is order 2.', 'Bye'],
  ],
  ['你好。「再见！」好', ['你好。', '「再见！」', '好']],
  [
    '# Orders #\r\n\r\n- **One.** Two\n  * [x] _three_\n1. four\n> > ~~five~~\n\n---\n',
    ['Orders', 'One.', 'Two', 'three', '1. four', 'five'],
  ],
  [
    '**Bold. Still bold.** `order_id` is __2 * 3__, or 2*3',
    ['Bold.', 'Still bold.', 'order_id is 2 * 3, or 2*3'],
  ],
  [
    'See [it. Now](https://a.test/x_(y) "t")[^1] ![a cat](c.png)\n[1]: https://a.test',
    ['See it.', 'Now a cat'],
  ],
  ['Run:\n````md\n```js\na. b\n```\n````\nDone. ```x``` too', ['Run:', 'Done.', 'x too']],
  ['Do:\n1. ```sh\n   ls\n   ```\n- ~~~\n  + ~~~\n  ~~~\n\nThen restart.', ['Do:', 'Then restart.']],
  ['| Id | State |\n|:--|--:|\n| 2 | open |', ['Id, State', '2, open']],
  ['-5 is < 3 and > -9<br>\\#1 <https://a.test>', ['-5 is < 3 and > -9 #1 https://a.test']],
  [
    'Order No. 5 comes Jan. 7 from Acme Inc. by air. Late? No. **It** weighs... well, approx. 2 lb. Bye',
    [
      'Order No. 5 comes Jan. 7 from Acme Inc. by air.',
      'Late?',
      'No.',
      'It weighs... well, approx. 2 lb.',
      'Bye',
    ],
  ],
  ['>5 cost 5[1], or `2**3` and `2*x`', ['>5 cost 5 1 , or 2**3 and 2*x']],
  ['<ul><li>Tea &amp; milk</li><li>&lt;&nbsp;3</li></ul>', ['Tea & milk < 3']],
];

test.each(CASES)('says %j', (markdown, sentences) => {
  expect(spoken([markdown])).toEqual(sentences);
});

test('gives a sentence as soon as it is known to have ended', () => {
  const sentences = new Sentences();
  expect(['It is 3.', '50', '.', ' And'].map((piece) => sentences.add(piece))).toEqual([
    [],
    [],
    [],
    ['It is 3.50.'],
  ]);
});

test('a block of code that is never closed ends with its response', () => {
  const sentences = new Sentences();
  expect([sentences.add('```\nx'), sentences.flush(), sentences.add('Hello. ')]).toEqual([
    [],
    [],
    ['Hello.'],
  ]);
});

test('says the same however the text is cut into deltas', () => {
  const block = fc.constantFrom(...CASES.map(([markdown]) => markdown), 'word '.repeat(300));
  fc.assert(
    fc.property(fc.array(block), fc.integer({ min: 1, max: 40 }), (blocks, size) => {
      const text = blocks.join('\n');
      expect(spoken(text.match(new RegExp(`.{1,${size}}`, 'gs')) ?? [])).toEqual(spoken([text]));
    }),
    { seed: 5, numRuns: 50 },
  );
});

test.each(['word '.repeat(900), `a${'𠮷'.repeat(3000)}`])(
  'long text is cut to fit a speech model, and nothing is lost: %#',
  (text) => {
    for (const parts of [toParts(text), spoken([text])]) {
      expect(parts.every((part) => part.length <= 1000 && part.isWellFormed())).toBe(true);
      expect(parts.join('').replaceAll(' ', '')).toBe(text.replaceAll(' ', ''));
    }
  },
);
