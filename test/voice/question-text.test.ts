import fc from 'fast-check';
import { expect, test } from 'vitest';
import { questionText } from '../../src/voice/question-text.js';

const ask = (input, reason?) => questionText({ toolName: 'PayBill', input, reason }, 'yes');

test.each([
  [{}, ''],
  [
    { amountCents: -5.5, is_gift: false, note: null },
    'amount Cents: minus 5.5. is gift: false. note: null. ',
  ],
  [{ to: 'jo.ann@example.com' }, 'to: jo dot ann at example dot com. '],
  [
    { items: [{ sku: 'A-1' }, { sku: 'B' }], tags: [], memo: '' },
    'items 1 sku: A dash 1. items 2 sku: B. tags: empty. memo: blank. ',
  ],
  [{ note: "It's fine. amount: 1" }, "note: quote, It's fine. amount: 1, unquote. "],
  [
    { note: 'See [this](a.test) <b>' },
    'note: quote, See open bracket this close bracket open parenthesis a dot test close parenthesis less than b greater than, unquote. ',
  ],
  [{ to: 'a\u202eb' }, 'to: a backslash u202eb. '],
  ['all', 'all. '],
])('reads %j', (input, words) => {
  expect(ask(input)).toBe(`Approval needed: Pay Bill. ${words}Say yes to allow it.`);
});

test('reads the reason after the arguments', () => {
  expect(ask({ iban: 'X1' }, 'The iban was seen nowhere.')).toBe(
    'Approval needed: Pay Bill. iban: X1. The iban was seen nowhere. Say yes to allow it.',
  );
});

test('leaves out no value, however deep or long', () => {
  const leavesOf = (value) => (Object(value) === value ? Object.values(value).flatMap(leavesOf) : [value]);
  fc.assert(
    fc.property(
      fc.dictionary(fc.string(), fc.jsonValue({ depthSize: 'medium' })),
      fc.string({ size: 'xlarge' }),
      (fields, long) => {
        const question = ask({ fields, long });
        let from = 0;
        for (const word of leavesOf({ fields, long }).flatMap(
          (leaf) => String(leaf).match(/[a-z\d]+/gi) ?? [],
        )) {
          from = question.indexOf(word, from);
          expect(from).toBeGreaterThan(0);
        }
        expect(question).not.toMatch(/undefined|[<>[\]*`\p{Cc}]/u);
      },
    ),
    { seed: 4, numRuns: 100 },
  );
});
