import { isDeepStrictEqual } from 'node:util';
import { generateText, stepCountIs } from 'ai';
import { scriptedModel } from 'tool-mediator/testing';
import { contenders, printTable, readRows, share, toStep } from './support.js';

/** Replays recorded conversations through `generateText`, turn by turn, with the recorded results. */
export async function run(folder) {
  const conversations = readRows(folder, 'conversations.jsonl');
  const scores = [];
  for (const [name, makeTools] of Object.entries(contenders)) {
    const calls = [];
    for (const conversation of conversations) calls.push(...(await replay(conversation, makeTools)));
    scores.push({ name, intact: calls.filter(Boolean).length, total: calls.length });
  }
  printTable(
    scores.map(({ name, intact, total }) => ({
      [`${conversations.length} conversations`]: name,
      'calls that arrive as recorded': share(intact, total),
    })),
  );
  return scores[0].intact === scores[0].total;
}

async function replay({ tools: definitions, messages: recorded }, makeTools) {
  const results = recorded.filter(({ role }) => role === 'tool').map(({ content }) => content);
  const got = [];
  const tools = makeTools(definitions, (name, input) => results[got.push({ name, input }) - 1]);
  await playTurns(recorded, tools);
  return recorded
    .flatMap(({ tool_calls }) => tool_calls ?? [])
    .map(({ function: call }, index) =>
      isDeepStrictEqual(got[index], { name: call.name, input: JSON.parse(call.arguments) }),
    );
}

/** Has a model say and call what the recorded one did, one `generateText` for each of the user's messages. */
export async function playTurns(recorded, tools) {
  const messages = [];
  for (const [index, { role, content }] of recorded.entries()) {
    if (role !== 'user') continue;
    const end = recorded.findIndex((message, at) => at > index && message.role === 'user');
    const steps = recorded
      .slice(index, end < 0 ? undefined : end)
      .filter((message) => message.role === 'assistant');
    messages.push({ role, content });
    if (steps.length === 0) continue;
    const model = scriptedModel(steps.map(toStep));
    const result = await generateText({ model, tools, messages, stopWhen: stepCountIs(steps.length) });
    messages.push(...result.responseMessages);
  }
}
