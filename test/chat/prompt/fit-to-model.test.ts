import { createAnthropic } from '@ai-sdk/anthropic';
import fc from 'fast-check';
import { defineRequest } from 'tool-mediator';
import { expect, test } from 'vitest';
import { isAi7 } from '../../ai/support.js';
import { bank, pay, prose, streamingModel, toAll } from '../support.js';
import { providers } from '../wire.js';

const sse = (events) =>
  new Response(events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join(''), {
    headers: { 'content-type': 'text/event-stream' },
  });

/**
 * The real Anthropic package on a server that binds thinking as its docs say: a block is good only after the very
 * system prompt, tools and messages that it was written for. It calls the tool that the user names, then replies.
 */
function bindingClaude() {
  const prefixes = [];
  const seen = { blocks: 0 };
  async function fetch(_url, { body }) {
    const { system, tools, messages } = JSON.parse(body);
    const prefixAt = (index) => JSON.stringify([system, tools, messages.slice(0, index)]);
    for (const [index, { content }] of messages.entries()) {
      for (const { signature } of content.filter(({ type }) => type === 'thinking')) {
        seen.blocks++;
        if (prefixes[signature] === prefixAt(index)) continue;
        const error = {
          type: 'invalid_request_error',
          message: 'The block is bound to a different conversation',
        };
        return Response.json({ type: 'error', error }, { status: 400 });
      }
    }
    const signature = String(prefixes.push(prefixAt(messages.length)) - 1);
    const tool = messages.at(-1).content.at(-1).text;
    const input = tool === 'searchTools' ? { query: 'pay refund' } : { cents: 1 };
    const calls = tool ? [{ id: `toolu_${signature}`, tool, input }] : [];
    const [start, ...rest] = providers.Anthropic.events(tool ? '' : 'Ok.', calls);
    const thinking = [
      { type: 'content_block_start', index: 9, content_block: { type: 'thinking', thinking: '' } },
      { type: 'content_block_delta', index: 9, delta: { type: 'thinking_delta', thinking: 'Hmm.' } },
      { type: 'content_block_delta', index: 9, delta: { type: 'signature_delta', signature } },
      { type: 'content_block_stop', index: 9 },
    ];
    return sse([start, ...thinking, ...rest]);
  }
  return { model: createAnthropic({ fetch, apiKey: 'unused' })('claude-fable-5-1'), seen };
}

test.runIf(isAi7)('Claude gets all of its reasoning back while nothing changes', async () => {
  const { model, seen } = bindingClaude();
  const { open } = bank();
  for (const tool of ['Pay', 'Refund']) await (await open(model)).chat.send(tool);
  const { chat } = await open(model);
  await chat.answer(toAll(chat, true));
  expect(seen.blocks).toBe(0 + 1 + 2 + 3);
});

test.runIf(isAi7)('and none that it would refuse, whatever is trimmed, loaded or changed', async () => {
  const turn = fc.record({
    say: fc.constantFrom('Pay', 'Refund', 'searchTools'),
    addsTool: fc.boolean(),
    options: fc.record(
      {
        system: fc.constantFrom('A', 'B'),
        maxHistoryTurns: fc.nat(2),
        maxHistoryChars: fc.nat(600),
        search: fc.boolean(),
      },
      { requiredKeys: [] },
    ),
  });
  const property = fc.asyncProperty(fc.array(turn, { minLength: 2, maxLength: 5 }), async (turns) => {
    const { model } = bindingClaude();
    const { open, mediator } = bank();
    for (const [index, { say, addsTool, options }] of turns.entries()) {
      if (addsTool) mediator.handle(defineRequest({ name: `New${index}`, description: 'Is new' }), () => 1);
      const { chat } = await open(model, options);
      const reply = chat.approvals.length > 0 ? chat.answer(toAll(chat, true)) : chat.send(say);
      expect(await reply).toMatch(/^(Ok\.)?$/);
    }
  });
  await fc.assert(property, { seed: 4, numRuns: 15 });
});

test.each(Object.entries(providers).filter(([, { needsAi7 }]) => isAi7 || !needsAi7))(
  "%s gets none of another model's signatures, ids and built-in tools",
  async (_name, provider) => {
    const providerMetadata = {
      anthropic: { signature: 'FOREIGN' },
      openai: { itemId: 'FOREIGN' },
      google: { thoughtSignature: 'FOREIGN' },
    };
    const search = { toolCallId: 'FOREIGN', toolName: 'web_search', providerExecuted: true, dynamic: true };
    const first = [
      ...prose('reasoning', 'FOREIGN', providerMetadata),
      { type: 'tool-call', ...search, input: '{}' },
      { type: 'tool-result', ...search, result: 'FOREIGN' },
      {
        type: 'tool-call',
        toolCallId: 'functions.FOREIGN:0',
        toolName: 'Pay',
        input: '{"cents":1}',
        providerMetadata,
      },
    ];
    const other = streamingModel((_, number) =>
      number === 1 ? first : prose('text', 'Paid.', providerMetadata),
    );
    const { open } = bank();
    const files = [
      { data: 'AAAA', mediaType: 'video/mp4' },
      { data: 'BBBB', mediaType: 'image/png' },
    ];
    await (await open(other)).chat.send({ text: 'Pay.', files });

    let body = '';
    const model = provider.model(async (_url, init) => {
      body = init.body;
      return sse(provider.events('Ok.', []));
    });
    expect(await (await open(model)).chat.send('Done?')).toBe('Ok.');
    expect(body).not.toMatch(/FOREIGN|AAAA|tool-mediator/);
    expect(body).toMatch(/BBBB.*web_search was used.*Paid\./);
    const ids = provider.items(JSON.parse(body)).flatMap(({ call, result }) => call ?? result ?? []);
    expect(ids).toEqual([expect.stringMatching(/^[a-z0-9]{9}$/), ids[0]]);

    await (await open(other)).chat.send('And you?');
    expect(JSON.stringify(other.requests.at(-1).prompt)).toMatch(/AAAA.*functions.FOREIGN:0/);
  },
);

test('a file that the provider refuses does not fail the turns after it', async () => {
  const { chat, model } = await bank().open([new Error('Unsupported file.'), pay(1), 'Paid.']);
  await expect(chat.send({ files: [{ data: 'AAAA', mediaType: 'image/png' }] })).rejects.toThrow(
    'Unsupported',
  );
  await chat.send('Pay.');
  expect(model.requests[1].prompt[0].content).toEqual([
    { type: 'text', text: '[A file is left out here: image/png]' },
  ]);
});
