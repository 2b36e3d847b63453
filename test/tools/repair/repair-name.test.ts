import fc from 'fast-check';
import { expect, test } from 'vitest';
import { repairName } from '../../../src/tools/repair/repair-name.js';

const repair = (sent, offered = ['FindOrder', 'Refund', 'files_delete'], withheld = []) =>
  repairName(sent, offered, (name) => withheld.includes(name));

test.each([
  'functions.FindOrder',
  'functions/FindOrder',
  'functions_FindOrder',
  'functions.FindOrder:0',
  'to=functions.FindOrder',
  'default_api.FindOrder',
  'default_api:find_order',
  'tools.FindOrder',
  'findOrder',
  'find-order',
  'Find Order',
  'FINDORDER',
  ' FindOrder\n',
  '"FindOrder"',
  '`FindOrder`',
  'FindOrder()',
  'FindOrder<|channel|>commentary',
  'functions.FindOrder <|constrain|>json',
  'FindOrder<｜tool▁sep｜>',
  'FindOrderFindOrder',
  '<tool_call>\nFindOrder',
  '<function=FindOrder>',
  '[TOOL_CALLS]FindOrder[ARGS]',
  'FindOrder\n</parameter',
  'find\\_order',
])('%j means FindOrder', (sent) => {
  expect(repair(sent)).toBe('FindOrder');
});

test.each([
  ['', 'empty'],
  ['FindOrders', 'another word'],
  ['FndOrder', 'misspelt'],
  ['delete', 'part of a name'],
  ['admin.Refund', 'in a namespace that may mean something'],
  ['FindOrderRefund', 'two tools'],
  ['multi_tool_use.parallel', 'no tool'],
  ['FindOrder<arg_key>id</arg_key>', 'followed by arguments'],
  ['constructor', 'no tool'],
])('%j is refused: it is %s', (sent) => {
  expect(repair(sent)).toBeUndefined();
});

test('an exact name wins over look-alikes, and two look-alikes are refused', () => {
  expect(repair('functions.get_user', ['getUser', 'get_user'])).toBe('get_user');
  expect(repair('GetUser', ['getUser', 'get_user'])).toBeUndefined();
  expect(repair('functions_List', ['FunctionsList', 'Lists', 'list'])).toBeUndefined();
});

test('the name of a withheld tool does not reach an offered look-alike', () => {
  expect(repair('delete_user', ['DeleteUser'], ['delete_user'])).toBeUndefined();
  expect(repair('functions.delete_user', ['DeleteUser'], ['delete_user'])).toBeUndefined();
  expect(repair('functions_List', ['List'], ['functions_List'])).toBeUndefined();
});

test('whatever is sent, the answer is an offered tool whose letters were all written', () => {
  const name = fc.string({ unit: fc.constantFrom(...'aAb_'), minLength: 1, maxLength: 3 });
  const part = fc.oneof(name, fc.constantFrom('functions.', '<|x|>', ':0', ' ', '"', '()', '.'));
  const letters = (text) => text.toLowerCase().replace(/[^a-z]/g, '');
  let repaired = 0;
  fc.assert(
    fc.property(fc.array(part, { maxLength: 3 }), fc.uniqueArray(name), (parts, offered) => {
      const answer = repair(parts.join(''), offered);
      if (answer === undefined) return;
      repaired++;
      expect(offered).toContain(answer);
      expect(letters(parts.join(''))).toContain(letters(answer));
    }),
    { seed: 1, numRuns: 2000 },
  );
  expect(repaired).toBeGreaterThan(100);
});
