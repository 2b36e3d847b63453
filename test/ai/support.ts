import { generateText, stepCountIs, streamText } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';

export const isAi7 = process.env.AI_MAJOR === '7';

/** The SDK's two loops, brought to one form: the messages to store, and the content of every step. */
export const loops = {
  async generateText(options) {
    const result = await generateText({ stopWhen: stepCountIs(10), ...options });
    return summary(result.responseMessages ?? result.response.messages, result.steps);
  },
  async streamText(options) {
    const result = streamText({ stopWhen: stepCountIs(10), onError() {}, ...options });
    const parts = [];
    for await (const part of result.fullStream) {
      if (part.type === 'error') throw part.error;
      parts.push(part);
    }
    const messages = (await result.responseMessages) ?? (await result.response).messages;
    return { ...summary(messages, await result.steps), parts };
  },
};

function summary(messages, steps) {
  return { messages, content: steps.flatMap((step) => step.content) };
}

/** Plays a script through the real `generateText`, and a closing reply after it. */
export async function play(tools, script, options = {}) {
  const model = scriptedModel([...script, 'Done.']);
  const run = await loops.generateText({ model, tools, prompt: 'Go.', ...options });
  return { ...run, model, seen: model.results };
}

/** Sends arguments to a tool with this input. Answers what its handler got and what the model was told. */
export async function send(input, sent, options = {}) {
  const Act = defineRequest({ name: 'Act', description: 'Acts', input });
  const got = [];
  const mediator = createMediator().handle(Act, (value) => got.push(value) && 'ok');
  const { seen, model, messages } = await play(toTools(mediator, { onWarning() {}, ...options }), [
    { tool: 'Act', input: sent },
  ]);
  const [tool] = model.requests[0].tools;
  return { got, told: seen[0].value, tool, history: messages[0].content[0].input };
}

/** Has a handler return this. Answers what the model was told and what the application got. */
export async function answer(result, contract = {}, options = {}) {
  const Get = defineRequest({ name: 'Get', description: 'Gets', ...contract });
  const mediator = createMediator().handle(Get, () => result);
  const { seen, content } = await play(toTools(mediator, options), [{ tool: 'Get' }]);
  return { ...seen[0], kept: content.find(({ type }) => type === 'tool-result')?.output };
}
