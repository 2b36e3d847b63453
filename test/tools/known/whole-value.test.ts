import { expect, test } from 'vitest';
import { wholeValueTest } from '../../../src/tools/known/whole-value.js';

test.each([
  ['ann@example.com', 'Write to Ann@Example.com.'],
  ['ann@example.com', "<ann@example.com>, and ann@example.com's boss"],
  ['7', 'Order #7, please'],
  ['7', 'Not 17 but 7'],
  ['7', 'Orders 6, 7'],
  ['7', '注文7を'],
  ['7', 'Hm...7...thanks'],
  ['50', 'Pay ~50'],
  ['../a', 'Delete ../a.'],
  ['Ann Lee', 'Pay ann lee!'],
  ['a(b)*', 'Find a(b)* now'],
])('%j is whole in %j', (value, text) => {
  expect(wholeValueTest(value)(text)).toBe(true);
});

test.each([
  ['ann@example.com', 'jo.ann@example.com'],
  ['ann@example.com', "o'ann@example.com"],
  ['ann@example.co', 'ann@example.co.uk'],
  ['example.com', 'ann@example.com'],
  ['https://example.com/a', 'https://example.com/a?user=1'],
  ['7', '17, 7.5, -7, 7,000, 10:7, A7 or 2026-7-1'],
  ['\u212aim@example.com', 'kim@example.com'],
  ['/a', '../a, ./a or ~/a'],
  ['etc', '/etc or \\etc'],
  ['env', 'Show .env'],
  ['5', 'Add .5'],
  ['*', 'Rules:\n* Be brief'],
  ['/', 'Say yes / no'],
  ['.', 'Tidy up (gently).'],
  ['', 'Anything at all'],
  [' ', 'Anything at all'],
])('%j is not whole in %j', (value, text) => {
  expect(wholeValueTest(value)(text)).toBe(false);
});
