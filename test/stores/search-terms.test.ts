import { expect, it } from 'vitest';
import { searchTermsOf } from '../../src/stores/search-terms.js';

const formsOf = (word) => searchTermsOf(word)[0].forms;

it.each([
  ['Recipes', 'recipe'],
  ['addresses', 'address'],
  ['statuses', 'status'],
  ['movies', 'movie'],
  ['policy', 'policies'],
  ['replied', 'reply'],
  ['refunded', 'refund'],
  ['cancelled', 'cancel'],
  ['invoicing', 'invoice'],
  ['running', 'run'],
])('reads %s as %s too', (word, form) => expect(formsOf(word)).toContain(form));

it.each(['news', 'class', 'status', 'thing', 'string', 'has', 'a.*s', '天気s'])('takes %s as it is', (word) =>
  expect(formsOf(word)).toEqual([]),
);
