import { convertToModelMessages, readUIMessageStream, streamText } from 'ai';
import { loops } from '../support.js';

const throughJson = (value) => JSON.parse(JSON.stringify(value));

/** A client that holds model messages, and posts them to one of the SDK's loops. */
function modelClient(loop) {
  return {
    partsKey: 'content',
    user: () => ({ role: 'user', content: [{ type: 'text', text: 'Go.' }] }),
    async post(history, request) {
      const { messages, content } = await loop({ ...request, messages: throughJson(history) });
      const shown = content
        .filter(({ type }) => type === 'tool-approval-request')
        .map(({ approvalId, toolCall }) => ({ approvalId, ...toolCall }));
      return { history: throughJson([...history, ...messages]), shown };
    },
    sayYes: (history, shown) => [
      ...history,
      {
        role: 'tool',
        content: shown.map(({ approvalId }) => ({
          type: 'tool-approval-response',
          approvalId,
          approved: true,
        })),
      },
    ],
  };
}

/** A client that holds UI messages, as `useChat` does. */
const uiClient = {
  partsKey: 'parts',
  user: () => ({ id: 'user', role: 'user', parts: [{ type: 'text', text: 'Go.' }] }),
  async post(history, request) {
    const messages = await convertToModelMessages(throughJson(history), { ignoreIncompleteToolCalls: true });
    const result = streamText({ ...request, messages, onError() {} });
    const isResumed = history.at(-1).role === 'assistant';
    let message = isResumed ? throughJson(history.at(-1)) : undefined;
    for await (message of readUIMessageStream({ message, stream: result.toUIMessageStream() }));
    const shown = message.parts
      .filter(({ state }) => state === 'approval-requested')
      .map(({ type, toolCallId, input, approval }) => ({
        approvalId: approval.id,
        toolName: type.slice('tool-'.length),
        toolCallId,
        input,
      }));
    return { history: throughJson([...(isResumed ? history.slice(0, -1) : history), message]), shown };
  },
  sayYes(history) {
    const answered = throughJson(history);
    for (const part of answered.at(-1).parts.filter(({ state }) => state === 'approval-requested')) {
      part.state = 'approval-responded';
      part.approval.approved = true;
    }
    return answered;
  },
};

/** The three ways in which a history reaches the SDK. */
export const clients = {
  generateText: modelClient(loops.generateText),
  streamText: modelClient(loops.streamText),
  convertToModelMessages: uiClient,
};
