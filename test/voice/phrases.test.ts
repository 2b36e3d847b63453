import { expect, test } from 'vitest';
import { afterWakePhrase } from '../../src/voice/phrases.js';

test.each([
  ['Hey, Shop! Where is it?', 'Where is it?'],
  [' Heyshop hello', 'hello'],
  ['hey shop - refund', 'refund'],
  ['hey shop, -5 degrees', '-5 degrees'],
  ['hey shop... $5 back', '$5 back'],
  ['Hey shop assistant, hello', 'hello'],
  ['Hey shop.', ''],
  ['你好商店，订单在哪里', '订单在哪里'],
  ['你好商店订单在哪里', '订单在哪里'],
  ['hey shopper', undefined],
  ["hey shop's closed", undefined],
  ['they shop here', undefined],
  ['so hey shop', undefined],
  ['hey', undefined],
])('after the wake phrase, %j has %j', (transcript, rest) => {
  expect(afterWakePhrase(transcript, ['hey shop', 'hey shop assistant', '你好商店'])).toBe(rest);
});
