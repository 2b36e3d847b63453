import { ToolLoopAgent } from 'ai';
import { scriptedModel } from 'tool-mediator/testing';
import { loops } from './support.js';

/** The SDK's two loops, and its agent. */
export const everyLoop = {
  ...loops,
  async ToolLoopAgent({ prompt, messages, ...settings }) {
    const result = await new ToolLoopAgent(settings).generate(messages ? { messages } : { prompt });
    return {
      messages: result.responseMessages ?? result.response.messages,
      content: result.steps.flatMap((step) => step.content),
    };
  },
};

/** The names of the tools that a model was sent, step by step. */
export function offered(model) {
  return model.requests.map(({ tools = [] }) => tools.map(({ name }) => name));
}

/** Plays a script up to its request for approval. Answers the history, through JSON, with a yes added. */
export async function answered(loop, tools, script) {
  const asked = [{ role: 'user', content: 'Go.' }];
  const { messages, content } = await loop({ model: scriptedModel(script), tools, messages: asked });
  const { approvalId } = content.find(({ type }) => type === 'tool-approval-request');
  const yes = { role: 'tool', content: [{ type: 'tool-approval-response', approvalId, approved: true }] };
  return JSON.parse(JSON.stringify([...asked, ...messages, yes]));
}
