import { createMediator, defineRequest, MediatorError } from 'tool-mediator';
import { fromJsonSchema } from 'tool-mediator/schema';
import { evaluate, scriptedModel } from 'tool-mediator/testing';
import { printTable, readRows, share, toStep } from './support.js';

const BAR = 38 / 40;

/** The tools that write to the benchmark's database. Its reward compares that database with the expected one. */
const WRITES = /^(book|cancel|update|send)_/;

/** Why our verdict can differ from the reward, by that verdict. */
const HOW_WE_DIFFER = {
  passed:
    'The effects are the expected ones. The benchmark also demands facts in the replies, and an ending.',
  failed: 'The benchmark compares the final database, which other calls can leave in the same state.',
  error: 'The conversation could not be replayed.',
};

/** Judges recorded conversations with `evaluate`, and compares each verdict with the benchmark's own reward. */
export async function run(folder) {
  const rows = [];
  for (const conversation of readRows(folder, 'conversations.jsonl'))
    rows.push({ ...conversation, trial: await judge(conversation) });
  const unjudged = rows.filter(({ trial }) => trial.status === 'error');
  const disagreements = rows.filter(({ reward, trial }) => trial.status !== (reward ? 'passed' : 'failed'));
  const count = (reward, status) =>
    rows.filter((row) => row.reward === reward && row.trial.status === status).length;

  console.log(
    'No live model was used: the responses and tool results are those that the benchmark recorded.\n',
  );
  printTable(
    [1, 0].map((reward) => ({
      reward,
      'evaluate: passed': count(reward, 'passed'),
      'evaluate: failed': count(reward, 'failed'),
    })),
  );
  const agreed = rows.length - disagreements.length;
  console.log(`\nThe verdict agrees with the reward in ${share(agreed, rows.length)}.`);
  for (const { id, reward, trial } of disagreements) {
    console.log(`\n${id}: reward ${reward}, ${trial.status} here.`);
    for (const reason of trial.problems) console.log(`  ${reason}`);
    console.log(`  ${HOW_WE_DIFFER[trial.status]}`);
  }
  return unjudged.length === 0 && agreed / rows.length >= BAR;
}

async function judge({ id, tools, messages, expectedActions }) {
  // The simulated user's last message ends the conversation, and has no answer.
  const answered = messages.slice(0, messages.findLastIndex(({ role }) => role !== 'user') + 1);
  const script = answered.filter(({ role }) => role === 'assistant').map(toStep);
  // The benchmark stops at a transfer to a person or at its step limit, before the model can reply.
  if (answered.at(-1).role === 'tool') script.push('');
  const report = await evaluate({
    model: scriptedModel(script),
    mediator: () => airline(tools, answered),
    maxSteps: script.length,
    onWarning() {},
    cases: [
      {
        name: id,
        say: answered.filter(({ role }) => role === 'user').map(({ content }) => content),
        effects: expectedActions
          .filter(({ name }) => WRITES.test(name))
          .map((action) => ({ tool: action.name, input: action.arguments })),
      },
    ],
  });
  return report.cases[0].trials[0];
}

/** The benchmark's tools, each call of which gets the result that was recorded for it. */
function airline(tools, messages) {
  const results = messages.filter(({ role }) => role === 'tool').map(({ content }) => content);
  const mediator = createMediator();
  for (const { name, description, parameters } of tools) {
    const tool = { readOnly: !WRITES.test(name) };
    mediator.handle(defineRequest({ name, description, input: fromJsonSchema(parameters), tool }), () => {
      const result = results.shift();
      if (result.startsWith('Error')) throw new MediatorError('rejected', result);
      return result;
    });
  }
  return mediator;
}
