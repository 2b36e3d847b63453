// Each provider's wire format, behind a `fetch` that follows a script: one call for each step, then "Done."

const json = JSON.stringify;

const FORMATS = {
  responses: {
    reply: (call, id) => ({
      id: `resp_${id}`,
      object: 'response',
      status: 'completed',
      output: [
        call
          ? { type: 'function_call', id, call_id: id, name: call.tool, arguments: json(call.input) }
          : { type: 'message', id, role: 'assistant', content: [{ type: 'output_text', text: 'Done.' }] },
      ],
    }),
    result: (body) => body.input.at(-1),
    read: ({ call_id, output }) => [call_id, output],
    schemas: (body) => body.tools.map(({ parameters }) => parameters),
  },
  chat: {
    reply: (call, id) => ({
      id: `chat_${id}`,
      choices: [
        {
          index: 0,
          finish_reason: call ? 'tool_calls' : 'stop',
          message: {
            role: 'assistant',
            content: call ? null : 'Done.',
            tool_calls: call && [
              { id, type: 'function', function: { name: call.tool, arguments: json(call.input) } },
            ],
          },
        },
      ],
    }),
    result: (body) => body.messages.at(-1),
    read: ({ tool_call_id, content }) => [tool_call_id, content],
    schemas: (body) => body.tools.map((tool) => tool.function.parameters),
  },
  anthropic: {
    reply: (call, id) => ({
      role: 'assistant',
      stop_reason: call ? 'tool_use' : 'end_turn',
      content: [
        call ? { type: 'tool_use', id, name: call.tool, input: call.input } : { type: 'text', text: 'Done.' },
      ],
    }),
    result: (body) => body.messages.at(-1).content[0],
    read: ({ tool_use_id, content }) => [tool_use_id, content],
    schemas: (body) => body.tools.map(({ input_schema }) => input_schema),
  },
};

/** `told` fills with the text of each result, by call id, and `schemas` with the tools' schemas as sent. */
export function scriptedProvider(formatName, calls) {
  const format = FORMATS[formatName];
  const provider = { told: {}, schemas: undefined, fetch };
  let step = 0;
  async function fetch(_url, { body }) {
    const request = JSON.parse(body);
    provider.schemas = format.schemas(request);
    if (step > 0) {
      const [id, text] = format.read(format.result(request));
      provider.told[id] = text;
    }
    return Response.json(format.reply(calls[step], `call_${step++}`));
  }
  return provider;
}
