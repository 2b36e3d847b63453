import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import {
  approvalReason,
  createChatHandler,
  createConversation,
  memoryHistory,
  toTools,
} from 'tool-mediator/ai';
import { toFunctions } from 'tool-mediator/functions';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';
import { openPage } from '../../chat/endpoint/support.js';
import { loops } from '../support.js';

const Value = z.union([z.string(), z.number()]);
const lookUp = (name, trusted) =>
  defineRequest({ name, description: name, input: z.object({ query: z.any() }), tool: { trusted } });

export const Send = defineCommand({
  name: 'Send',
  description: 'Sends',
  input: z.object({ to: z.array(Value), text: z.string().optional() }),
  approval: { unlessKnown: ['to'] },
});
const Forward = defineCommand({ name: 'Forward', description: 'Sends through Send', input: Send.input });

export const send = (...to) => ({ tool: 'Send', input: { to } });

/** A look-up that gives this result, or throws it. `Directory` is trusted, `Ticket` in `owner`, and `Page` not at all. */
export const look = (tool, result, query = '') => ({ tool, input: { query }, result });

/** An application whose look-ups answer as the steps of a chat say. */
export function office(turns = []) {
  const results = turns.flatMap(({ steps }) => steps.filter((step) => step.result !== undefined));
  const sent = [];
  const mediator = createMediator()
    .handle(Send, ({ to }) => sent.push(...to))
    .handle(Forward, (input, ctx) => ctx.send(Send, input));
  for (const contract of [
    lookUp('Directory', true),
    lookUp('Ticket', ['owner']),
    lookUp('Page', undefined),
  ]) {
    mediator.handle(contract, () => {
      const { result } = results.shift();
      if (result instanceof Error) throw result;
      return result;
    });
  }
  return { mediator, sent };
}

/** The model goes on only after a call, so its words come with the next one. */
function modelFor(steps) {
  const script = [[]];
  for (const step of steps) {
    script.at(-1).push(step);
    if (typeof step !== 'string') script.push([]);
  }
  script.at(-1).push('Done.');
  return scriptedModel(script);
}

const overMessages = (loop, isInline) =>
  async function play(mediator, turns, reasons) {
    const approve = ({ reason }) => reasons.push(reason) < 0;
    const messages = [];
    for (const { user, steps } of turns) {
      messages.push({ role: 'user', content: user });
      const tools = toTools(mediator, isInline ? { approve } : { session: 'chat' });
      const run = await loop({ model: modelFor(steps), tools, messages, stopWhen: () => false });
      messages.push(...run.messages);
      for (const part of run.content)
        if (part.type === 'tool-approval-request') reasons.push(approvalReason(part.toolCall));
    }
  };

/** Each way for a model to call tools. It plays the turns, says no to each question, and collects their reasons. */
export const ways = {
  'generateText with approve': overMessages(loops.generateText, true),
  'generateText over two requests': overMessages(loops.generateText, false),
  'streamText over two requests': overMessages(loops.streamText, false),
  async 'a conversation'(mediator, turns, reasons) {
    const history = memoryHistory();
    for (const { user, steps } of turns) {
      const chat = await createConversation({ model: modelFor(steps), mediator, history, id: 'chat' });
      await chat.send(user);
      reasons.push(...chat.approvals.map(({ reason }) => reason));
    }
  },
  async 'the chat endpoint'(mediator, turns, reasons) {
    const models = turns.map(({ steps }) => modelFor(steps));
    const onEvent = (event) => event.state === 'awaiting-approval' && reasons.push(event.reason);
    const model = () => models.shift();
    const page = await openPage(
      createChatHandler({ model, mediator, history: memoryHistory(), authenticate() {}, onEvent }),
    );
    for (const { user } of turns) await page.sendMessage({ text: user });
  },
  async toFunctions(mediator, turns, reasons) {
    const typed = [];
    const approve = ({ reason }) => reasons.push(reason) < 0;
    const functions = toFunctions(mediator, { approve, userText: () => typed });
    for (const { user, steps } of turns) {
      typed.push(user);
      for (const { tool, input } of steps) await functions.find(({ name }) => name === tool)?.call(input);
    }
  },
};

/** Plays a chat, whose last step is the guarded call. Answers what was sent, and why a person was asked. */
export async function play(way, turns) {
  const { mediator, sent } = office(turns);
  const reasons = [];
  await ways[way](mediator, turns, reasons);
  return { sent, reasons };
}
