// Four providers' streaming protocols: how each sends a response, and how a request lists its calls and results.
import { createAnthropic } from '@ai-sdk/anthropic';
import { createGoogleGenerativeAI } from '@ai-sdk/google';
import { createOpenAI } from '@ai-sdk/openai';

const settings = (fetch) => ({ fetch, apiKey: 'unused', baseURL: 'http://127.0.0.1:9/v1' });
const usage = { input_tokens: 1, output_tokens: 1 };
const json = JSON.stringify;

/** `events` takes a text or calls. `items` gives a request as a flat list of text, call and result items. */
export const providers = {
  'OpenAI Chat': {
    model: (fetch) => createOpenAI(settings(fetch)).chat('gpt-5'),
    events(text, calls) {
      const tool_calls = calls.map(({ id, tool, input }, index) => ({
        index,
        id,
        type: 'function',
        function: { name: tool, arguments: json(input) },
      }));
      return [
        { choices: [{ index: 0, delta: { role: 'assistant', content: text, tool_calls } }] },
        { choices: [{ index: 0, delta: {}, finish_reason: text ? 'stop' : 'tool_calls' }] },
      ];
    },
    items: ({ messages }) =>
      messages.flatMap(({ role, content, tool_calls = [], tool_call_id }) =>
        role === 'tool'
          ? { result: tool_call_id, content }
          : [...(content ? [{ text: content }] : []), ...tool_calls.map(({ id }) => ({ call: id }))],
      ),
  },

  'OpenAI Responses': {
    model: (fetch) => createOpenAI(settings(fetch)).responses('gpt-5'),
    providerOptions: { openai: { store: false } },
    events(text, calls) {
      const items = calls.map(({ id, tool, input }, index) => ({
        type: 'function_call',
        id: `fc_${index}`,
        call_id: id,
        name: tool,
        arguments: json(input),
        status: 'completed',
      }));
      return [
        ...(text ? [{ type: 'message', id: 'msg_1' }] : items).flatMap((item, output_index) => [
          { type: 'response.output_item.added', output_index, item },
          ...(text
            ? [{ type: 'response.output_text.delta', output_index, item_id: item.id, delta: text }]
            : []),
          { type: 'response.output_item.done', output_index, item },
        ]),
        { type: 'response.completed', response: { usage } },
      ];
    },
    items: ({ input }) =>
      input.map(({ type, call_id, output, content }) => {
        if (type === 'function_call') return { call: call_id };
        return type === 'function_call_output' ? { result: call_id, content: output } : { text: content };
      }),
  },

  Anthropic: {
    needsAi7: true,
    model: (fetch) => createAnthropic(settings(fetch))('claude-sonnet-4-5'),
    events(text, calls) {
      const blocks = calls.map(({ id, tool, input }) => [
        { type: 'tool_use', id, name: tool, input: {} },
        { type: 'input_json_delta', partial_json: json(input) },
      ]);
      if (text)
        blocks.push([
          { type: 'text', text: '' },
          { type: 'text_delta', text },
        ]);
      return [
        { type: 'message_start', message: { id: 'msg_1', role: 'assistant', usage } },
        ...blocks.flatMap(([content_block, delta], index) => [
          { type: 'content_block_start', index, content_block },
          { type: 'content_block_delta', index, delta },
          { type: 'content_block_stop', index },
        ]),
        { type: 'message_delta', delta: { stop_reason: text ? 'end_turn' : 'tool_use' }, usage },
        { type: 'message_stop' },
      ];
    },
    items: ({ messages }) =>
      messages
        .flatMap(({ content }) => content)
        .map(({ type, id, tool_use_id, content, text }) => {
          if (type === 'tool_use') return { call: id };
          return type === 'tool_result' ? { result: tool_use_id, content } : { text };
        }),
  },

  Google: {
    needsAi7: true,
    model: (fetch) => createGoogleGenerativeAI(settings(fetch))('gemini-2.5-flash'),
    events(text, calls) {
      const parts = calls.map(({ id, tool, input }) => ({ functionCall: { id, name: tool, args: input } }));
      return [
        {
          candidates: [
            { content: { role: 'model', parts: text ? [{ text }] : parts }, finishReason: 'STOP' },
          ],
        },
      ];
    },
    items: ({ contents }) =>
      contents
        .flatMap(({ parts }) => parts)
        .map(({ functionCall, functionResponse, text }) => {
          if (functionCall) return { call: functionCall.id };
          return functionResponse
            ? { result: functionResponse.id, content: functionResponse.response }
            : { text };
        }),
  },
};

/** A provider's real model on a fetch that plays a script of texts, lists of calls and HTTP statuses. */
export function onTheWire(provider, script) {
  const requests = [];
  const model = provider.model(async (_url, { body }) => {
    const step = script[requests.push(provider.items(JSON.parse(body))) - 1];
    if (typeof step === 'number') return Response.json({ error: { message: 'Down.' } }, { status: step });
    const events = typeof step === 'string' ? provider.events(step, []) : provider.events('', step);
    const stream = events.map((event) => `data: ${json(event)}\n\n`).join('');
    return new Response(stream, { headers: { 'content-type': 'text/event-stream' } });
  });
  return { model, requests };
}
