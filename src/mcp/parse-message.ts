import { isTooLarge, parseJsonText } from '../schema/json/parse-json-text.js';

type Message = { params?: { arguments?: unknown } } | null;

/** Whether a text has enough digits in a row to hold an integer that `JSON.parse` would round. */
export function mayLoseDigits(text: string): boolean {
  return /\d{16}/.test(text);
}

/**
 * Parses a JSON-RPC message or batch. In a call's arguments, an integer that JavaScript cannot hold becomes a
 * string of its digits. Elsewhere it stays a number, since a reply's `id` must have the type of its request's.
 */
export function parseMessage(text: string): unknown {
  const parsed: Message | Message[] = JSON.parse(text);
  if (!mayLoseDigits(text)) return parsed;
  const exact = [parseJsonText(text, hasAllItsDigits)].flat() as Message[];
  for (const [index, message] of [parsed].flat().entries()) {
    if (message?.params?.arguments) message.params.arguments = exact[index]?.params?.arguments;
  }
  return parsed;
}

/**
 * A client in JavaScript rounds a model's number before it sends it, as in `1234567890123456800`. A number that
 * looks like that stays a number, which the tool then refuses, and is not passed off as an exact id.
 */
function hasAllItsDigits(literal: string): boolean {
  return isTooLarge(literal) && String(Number(literal)) !== literal;
}
