import { simulateReadableStream } from 'ai';
import { createMediator, defineCommand, defineRequest, defineStream } from 'tool-mediator';
import { createConversation, memoryHistory } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { expect } from 'vitest';
import { z } from 'zod';

const input = z.object({ cents: z.int() });
export const Pay = defineCommand({ name: 'Pay', description: 'Pays', input });
export const Refund = defineCommand({ name: 'Refund', description: 'Refunds', input, approval: true });
export const Balance = defineRequest({ name: 'Balance', description: 'Tells the balance' });
export const Statement = defineStream({ name: 'Statement', description: 'Lists payments' });

export const pay = (cents, id?) => ({ tool: 'Pay', input: { cents }, id });
export const refund = (cents, id?) => ({ tool: 'Refund', input: { cents }, id });
export const DONE = 'Command executed successfully';

/** An application whose effects can be counted. `during` runs inside each payment, after its effect. */
export function bank({ during = (_ctx) => {}, history = memoryHistory() } = {}) {
  const effects = [];
  const mediator = createMediator()
    .handle(Pay, ({ cents }, ctx) => effects.push(cents) && during(ctx))
    .handle(Refund, ({ cents }) => effects.push(-cents))
    .handle(Balance, () => ({ cents: 5 }))
    .handle(Statement, () => [1, 2]);

  /** Opens the one conversation anew, as after a restart. */
  async function open(script, options = {}) {
    const model = Array.isArray(script) ? scriptedModel(script) : script;
    const chat = await createConversation({ model, mediator, history, id: 'chat', ...options });
    return { chat, model };
  }
  return { effects, mediator, history, open };
}

/** A model that streams the parts that `respond` gives for each request, for what a script cannot say. */
export function streamingModel(respond, identity = {}) {
  const requests = [];
  async function doStream(request) {
    const parts = await respond(request, requests.push(request));
    const unified = parts.some((part) => part.type === 'tool-call' && !part.providerExecuted)
      ? 'tool-calls'
      : 'stop';
    const whole = parts.at(-1)?.type === 'finish' ? parts : [...parts, finish(unified)];
    return {
      stream: simulateReadableStream({ chunks: whole, initialDelayInMs: null, chunkDelayInMs: null }),
    };
  }
  return { ...scriptedModel([]), ...identity, requests, doStream };
}

export const prose = (type, delta, providerMetadata?) => [
  { type: `${type}-start`, id: type },
  { type: `${type}-delta`, id: type, delta },
  { type: `${type}-end`, id: type, providerMetadata },
];

export const finish = (unified) => ({
  type: 'finish',
  finishReason: { unified },
  usage: { inputTokens: { total: 10, cacheRead: 4 }, outputTokens: { total: 3 } },
});

export async function eventsOf(reply) {
  const events = [];
  for await (const event of reply) events.push(event);
  return events;
}

/** The same answer to each call that waits. */
export const toAll = (chat, answer) => Object.fromEntries(chat.approvals.map(({ id }) => [id, answer]));

export function gate() {
  let open: (value?: unknown) => void;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}

/** Each result among these messages, as text. */
export function resultsIn(messages) {
  return messages
    .flatMap(({ role, content }) => (role === 'tool' ? content : []))
    .map(({ output }) => output.value ?? output.reason);
}

/** The strictest provider's rules: a user comes first, roles alternate, and each call has one result next. */
export function expectWellFormed(messages) {
  const idsIn = (message, type) =>
    [message?.content].flat().flatMap((part) => (part?.type === type ? part.toolCallId : []));
  expect(messages.map(({ role }) => role[0]).join('')).toMatch(/^(u(at)*a)*(u(at)*)?$/);
  for (const [index, message] of messages.entries()) {
    expect(message.content.length).toBeGreaterThan(0);
    expect(idsIn(messages[index + 1], 'tool-result')).toEqual(idsIn(message, 'tool-call'));
  }
  const ids = messages.flatMap((message) => idsIn(message, 'tool-call'));
  expect(new Set(ids).size).toBe(ids.length);
}
