// Stands in for a model when there is no key. Your own app needs nothing from this folder.
import { setTimeout } from 'node:timers/promises';
import { type ScriptedModel, type ScriptedStep, scriptedModel } from 'tool-mediator/testing';
import { scripts } from './scripts.js';

type Prompt = Parameters<ScriptedModel['doStream']>[0]['prompt'];

const MS_PER_WORD = 35;

/** Like a real model it remembers nothing and reads only its prompt, so a chat survives a restart. */
export const scripted: ScriptedModel = {
  ...scriptedModel([]),
  async doStream(request) {
    const { stream } = await scriptedModel([nextStep(request.prompt)]).doStream(request);
    const slowly = new TransformStream({
      async transform(part, output) {
        await setTimeout(MS_PER_WORD, undefined, { signal: request.abortSignal });
        output.enqueue(part);
      },
    });
    return { stream: stream.pipeThrough(slowly) };
  },
};

/** Finds the script for the user's latest message, and gives it the latest tool result since then. */
function nextStep(prompt: Prompt): ScriptedStep {
  const turn = prompt.slice(prompt.findLastIndex(({ role }) => role === 'user'));
  const parts = turn.flatMap((message) => (message.role === 'system' ? [] : [...message.content]));
  const said = parts.find((part) => part.type === 'text')?.text;
  const script = scripts.find((each) => each.prompt === said);
  if (!script) return `I am only a script, and have no answer to “${said}”. Try one of the prompts below.`;

  const results = parts.filter((part) => part.type === 'tool-result');
  const result = results.at(-1);
  if (result?.output.type === 'execution-denied') return 'You said no, so I did not do that.';
  const step = script.next({
    resultCount: results.length,
    tool: result?.toolName,
    input: parts.findLast((part) => part.type === 'tool-call')?.input,
    value: result?.output.type === 'json' ? result.output.value : undefined,
    error: result?.output.type === 'error-text' ? result.output.value : undefined,
  });
  return typeof step === 'string' ? step : { ...step, id: crypto.randomUUID() };
}
