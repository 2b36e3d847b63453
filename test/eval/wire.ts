import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { createAnthropic } from '@ai-sdk/anthropic';
import { createGoogleGenerativeAI } from '@ai-sdk/google';
import { createOpenAI } from '@ai-sdk/openai';
import { generateText, stepCountIs, streamText } from 'ai';
import { ourTools, printTable } from './support.js';

/** Plays recorded provider responses through the real provider packages, on a `fetch` that reaches no host. */
export async function run(folder) {
  const rows = [];
  for (const recording of JSON.parse(readFileSync(join(folder, 'wire', 'index.json'), 'utf8'))) {
    const text = readFileSync(join(folder, 'wire', recording.file), 'utf8');
    const got = await play(recording, responsesIn(recording.file, text));
    rows.push({
      recording: recording.file,
      calls: got.length,
      'as recorded': isDeepStrictEqual(got, recording.calls),
    });
  }
  printTable(rows);
  return rows.every((row) => row['as recorded']);
}

async function play({ api, model, stream, calls }, bodies) {
  const steps = bodies.length;
  const headers = { 'content-type': stream ? 'text/event-stream' : 'application/json' };
  const settings = { apiKey: 'unused', fetch: async () => new Response(bodies.shift(), { headers }) };
  const got = [];
  // The recordings hold no requests, so each tool's schema is that of its first call.
  const definitions = new Map(calls.toReversed().map((call) => [call.name, schemaOf(call.arguments)]));
  const tools = ourTools(
    [...definitions].map(([name, parameters]) => ({ name, parameters })),
    (name, input) => got.push({ name, arguments: input }),
  );
  const options = {
    model: modelFor(api, model, settings),
    tools,
    prompt: 'Go.',
    stopWhen: stepCountIs(steps),
  };
  await (stream ? streamText(options).steps : generateText(options));
  return got;
}

function modelFor(api, model, settings) {
  if (api.includes('anthropic')) return createAnthropic(settings)(model);
  if (api.includes('google')) return createGoogleGenerativeAI(settings)(model);
  return api.includes('responses')
    ? createOpenAI(settings).responses(model)
    : createOpenAI(settings).chat(model);
}

function responsesIn(file, text) {
  if (!file.endsWith('.chunks.txt')) return [text];
  return text
    .split(/^(?=\{"type":"response\.created")/m)
    .map((events) => events.trim().replace(/^.+$/gm, 'data: $&\n').concat('\n'));
}

function schemaOf(value) {
  if (Array.isArray(value)) return { type: 'array', items: schemaOf(value[0]) };
  if (typeof value !== 'object') return { type: typeof value };
  const properties = Object.fromEntries(Object.entries(value).map(([key, part]) => [key, schemaOf(part)]));
  return { type: 'object', properties, required: Object.keys(value) };
}
