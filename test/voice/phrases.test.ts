import { expect, test } from 'vitest';
import { afterWakePhrase, isOneOf } from '../../src/voice/phrases.js';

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
  ['hey shop، مرحبا', 'مرحبا'],
  ['hey shopper', undefined],
  ["hey shop's closed", undefined],
  ['they shop here', undefined],
  ['so hey shop', undefined],
  ['hey', undefined],
])('after the wake phrase, %j has %j', (transcript, rest) => {
  expect(afterWakePhrase(transcript, ['hey shop', 'hey shop assistant', '你好商店'])).toBe(rest);
});

test.each([
  ['¡Sí!', 'sí', true],
  ['हाँ।', 'हाँ', true],
  ['نعم، من فضلك.', 'نعم من فضلك', true],
  ['ہاں۔', 'ہاں', true],
  ['Այո։', 'այո', true],
  ['はい。', 'はい', true],
  ['D’accord.', "d'accord", true],
  ['¿Sí?', 'sí', false],
  ['¿Sí', 'sí', false],
  ['نعم؟', 'نعم', false],
  ['はい？', 'はい', false],
  ['Ναι;', 'ναι', false],
])('whether %j is a plain %j: %s', (transcript, phrase, expected) => {
  expect(isOneOf(transcript, [phrase])).toBe(expected);
});
