import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateText, stepCountIs, tool } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { fromJsonSchema } from 'tool-mediator/schema';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

export function readRows(folder, file) {
  return readFileSync(join(folder, file), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** Published tool definitions as tools of ours. `handle(name, input)` answers each call. */
export function ourTools(definitions, handle, options = {}) {
  const mediator = createMediator();
  for (const { name, description, parameters } of definitions) {
    const contract = defineRequest({
      name,
      description: description?.trim() || name,
      input: fromJsonSchema(parameters),
    });
    mediator.handle(contract, (input) => handle(name, input));
  }
  return toTools(mediator, { onWarning() {}, ...options });
}

/** The same definitions as hand-written `tool()` calls with Zod schemas. */
export function plainTools(definitions, handle) {
  return Object.fromEntries(
    definitions.map(({ name, description, parameters }) => [
      name,
      tool({
        description,
        inputSchema: z.fromJSONSchema(parameters),
        execute: (input) => handle(name, input),
      }),
    ]),
  );
}

export const contenders = { 'tool-mediator': ourTools, 'plain AI SDK': plainTools };

/** Sends one call through `generateText`. Answers what the handler got, or what the model was told. */
export async function sendCall(makeTools, definition, sent) {
  const outcome = { ran: false, got: undefined, told: '' };
  const tools = makeTools([definition], (_name, got) => Object.assign(outcome, { ran: true, got }) && 'ok');
  const model = scriptedModel([{ tool: Object.keys(tools)[0], input: JSON.stringify(sent) }, 'Done.']);
  await generateText({ model, tools, prompt: 'Go.', stopWhen: stepCountIs(2) });
  return { ...outcome, told: model.results[0].value };
}

/** Whether every value that was sent arrived. Anything more must be the schema's own default. */
export function arrived(sent, got, schema, isSame = Object.is) {
  if (typeof sent !== 'object' || sent === null || typeof got !== 'object' || got === null)
    return isSame(sent, got);
  const schemaOf = (key) => (Array.isArray(sent) ? schema?.items : schema?.properties?.[key]);
  return (
    Array.isArray(sent) === Array.isArray(got) &&
    Object.keys(sent).every((key) => arrived(sent[key], got[key], schemaOf(key), isSame)) &&
    Object.keys(got).every((key) => key in sent || arrived(schemaOf(key)?.default, got[key]))
  );
}

export function share(count, total) {
  return `${count} of ${total} (${((100 * count) / total).toFixed(1)}%)`;
}

/** Prints objects of the same keys as a Markdown table. */
export function printTable(rows) {
  const heads = Object.keys(rows[0]);
  for (const cells of [heads, heads.map(() => '---'), ...rows.map(Object.values)])
    console.log(`| ${cells.join(' | ')} |`);
}

/** An assistant's message in OpenAI's format, as a step of a scripted model. */
export function toStep({ content, tool_calls }) {
  const calls = (tool_calls ?? []).map(({ id, function: call }) => ({
    id,
    tool: call.name,
    input: call.arguments,
  }));
  return content ? [content, ...calls] : calls;
}
