import { createMediator } from 'tool-mediator';
import { type EvaluateOptions, evaluate, scriptedModel, type TrialCall } from 'tool-mediator/testing';
import { expectTypeOf } from 'vitest';

const model = scriptedModel([]);
const mediator = async () => createMediator({ scope: () => ({ db: 1 }) });

const report = await evaluate({
  model,
  mediator,
  dialect: 'gemini',
  cases: [
    { name: 'a', say: 'Hi', check: ({ calls }) => expectTypeOf(calls).toEqualTypeOf<readonly TrialCall[]>() },
  ],
});
expectTypeOf(report.cases[0]?.passed).toEqualTypeOf<number | undefined>();

({ replay: 'recording.json', mediator, cases: [] }) satisfies EvaluateOptions;
// @ts-expect-error each trial needs a mediator of its own
({ model, mediator: createMediator(), cases: [] }) satisfies EvaluateOptions;
// @ts-expect-error the trials would share one conversation
({ model, mediator, cases: [], id: 'one' }) satisfies EvaluateOptions;
// @ts-expect-error a misspelt expectation
({ model, mediator, cases: [{ name: 'a', say: 'Hi', effect: [] }] }) satisfies EvaluateOptions;
