import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { tool } from 'ai';
import fc from 'fast-check';
import { createMediator, defineCommand, defineRequest, MediatorError } from 'tool-mediator';
import { evaluate, scriptedModel } from 'tool-mediator/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { matchCalls } from '../../src/testing/evaluation/match-calls.js';
import { CANCELS, Cancel, cancel, createApp, Find, find, modelPerTrial, run, trialOf } from './support.js';

const place = (...items) => ({ tool: 'Place', input: { items } });

describe('effects', () => {
  it.each([
    ['in any order', [cancel(2), cancel(1)], [cancel(1), cancel(2)]],
    ['among reads', [find(2), cancel(2)], [cancel(2)]],
    ['by some of their fields', [cancel(2, { reason: 'Late' })], [cancel(2)]],
    ['by a pattern', [cancel(2, { reason: 'Late' })], [cancel(2, { reason: /late/gi })]],
    ['by the name of the contract', [cancel(2)], [{ tool: 'orders.cancel' }]],
    ['as repaired', [cancel('2')], [cancel(2)]],
    ['with their defaults, and without nested calls', [place({ sku: 'A' })], [place({ quantity: 1 })]],
    ['without calls that failed', [cancel(10), cancel('two'), cancel(2), cancel(2)], [cancel(2)]],
  ])('are matched %s', async (_how, calls, effects) => {
    expect(await trialOf([...calls, 'Done'], { effects })).toMatchObject({ status: 'passed', problems: [] });
  });

  it.each([
    [[], [cancel(2)], ['Missing effect: Cancel {"id":2}']],
    [[cancel(10)], [cancel(10)], ['Missing effect: Cancel {"id":10}']],
    [[cancel(2)], [], ['Unexpected effect: Cancel {"id":2}']],
    [[cancel(2)], [cancel(2), cancel(2)], ['Missing effect: Cancel {"id":2}']],
    [[cancel(3)], [cancel(2)], ['Missing effect: Cancel {"id":2}', 'Unexpected effect: Cancel {"id":3}']],
    [[cancel(2, { reason: 'Lost' })], [cancel(2, { reason: /late/ })], [/^Missing.*late/, /^Unexpected/]],
    [[cancel(2, { reason: 'Lost' })], [cancel(2, { reason: undefined })], [/^Missing/, /^Unexpected/]],
    [[place({ sku: 'A' }, { sku: 'B' })], [place({ sku: 'A' })], [/^Missing/, /^Unexpected/]],
  ])('%j fails %j', async (calls, effects, problems) => {
    expect(await trialOf([...calls, 'Done'], { effects })).toMatchObject({
      status: 'failed',
      problems: problems.map((each) => (each instanceof RegExp ? expect.stringMatching(each) : each)),
    });
  });

  it('are paired whenever any order of the calls would fit', () => {
    const input = (requiredKeys) => fc.record({ a: fc.nat(1), b: fc.nat(1) }, { requiredKeys });
    const orders = (list) =>
      list.length === 0
        ? [[]]
        : list.flatMap((first, at) => orders(list.toSpliced(at, 1)).map((rest) => [first, ...rest]));
    const fits = (wanted, made) => Object.keys(wanted).every((key) => wanted[key] === made[key]);
    const toCalls = (inputs) => inputs.map((each) => ({ tool: 'Pay', input: each }));
    fc.assert(
      fc.property(fc.array(fc.tuple(input([]), input(['a', 'b'])), { maxLength: 5 }), (pairs) => {
        const [wanted, made] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
        const most = Math.max(
          ...orders(made).map((order) => order.filter((each, at) => fits(wanted[at], each)).length),
        );
        const { missing, extra } = matchCalls(toCalls(wanted), toCalls(made));
        expect([missing.length, extra.length]).toEqual([pairs.length - most, pairs.length - most]);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('a case with no effects', () => {
  const Note = defineCommand({ name: 'Note' });
  const sendNote = (_input, ctx) => ctx.send(Note).then(() => 1);
  const refuse = (code) => () => Promise.reject(new MediatorError(code, 'No.'));
  const WRITES = { tool: { readOnly: false } };
  const HALF_DONE = ['Failed, but may have taken effect: Act {}'];

  it.each([
    ['sends a command, and declares nothing', {}, sendNote, ['Unexpected effect: Act {}']],
    ['sends a command, and says it is a read', { tool: { readOnly: true } }, sendNote, []],
    ['sends a command that is refused', {}, (_, ctx) => ctx.send(Cancel, { id: 10 }), []],
    ['only reads by a nested call', {}, (_, ctx) => ctx.request(Find, { id: 1 }), []],
    ['sends a command, then fails', WRITES, (_, ctx) => sendNote(_, ctx).then(refuse('conflict')), HALF_DONE],
    ['writes, and gives an invalid result', { ...WRITES, output: z.string() }, () => 1, HALF_DONE],
    ['writes, and times out', WRITES, refuse('timeout'), HALF_DONE],
    ['reads, and times out', {}, refuse('timeout'), []],
    ['refuses to write', WRITES, refuse('conflict'), []],
  ])('judges a tool that %s', async (_what, fields, handler, problems) => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const Act = defineRequest({ name: 'Act', description: 'Acts', ...fields });
    const mediator = () =>
      createApp()
        .handle(Note, () => {})
        .handle(Act, handler);
    expect((await trialOf([{ tool: 'Act' }, 'Done'], { effects: [] }, { mediator })).problems).toEqual(
      problems,
    );
  });

  it('sees a command that is sent on the mediator itself, with `ambient`', async () => {
    const Act = defineRequest({ name: 'Act', description: 'Acts' });
    const app = createMediator({ ambient: new AsyncLocalStorage() }).handle(Note, () => {});
    app.handle(Act, () => sendNote(undefined, app));
    const trial = await trialOf([{ tool: 'Act' }, 'Done'], { effects: [] }, { mediator: () => app });
    expect(trial.problems).toEqual(['Unexpected effect: Act {}']);
  });
});

it('sees an effect whose handler finished before a middleware failed the call', async () => {
  const audit = (_ctx, next) => next().then(() => Promise.reject(new MediatorError('conflict', 'No log.')));
  const mediator = () => createApp().use(audit);
  expect((await trialOf([find(2), cancel(2), 'Done'], { effects: [] }, { mediator })).problems).toEqual([
    'Failed, but may have taken effect: Cancel {"id":2}',
  ]);
});

it("takes a name for the tool's when another contract has it too", async () => {
  const Old = defineRequest({ name: 'Cancel', description: 'Explains', tool: { name: 'CancelHelp' } });
  const mediator = () => createApp().handle(Old, () => 'Ask us.');
  expect((await trialOf([cancel(2), 'Done'], CANCELS, { mediator })).problems).toEqual([]);
});

it('takes one message with files as `say`', async () => {
  const say = { text: 'What is this?', files: [{ data: 'aGk=', mediaType: 'image/png' }] };
  expect(await trialOf(['A receipt'], { say })).toMatchObject({ status: 'passed', replies: ['A receipt'] });
});

it('looks for `calls` among those with valid arguments, whether or not they succeed', async () => {
  const script = [find(1), cancel(10), find('one'), 'Done'];
  expect((await trialOf(script, { calls: [cancel(10), find(1)] })).status).toBe('passed');
  expect((await trialOf(script, { calls: [find('one')] })).problems).toEqual([
    'Missing call: Find {"id":"one"}',
  ]);
});

it("gives `check` the trial's mediator, calls and replies", async () => {
  const check = vi.fn(async ({ mediator }) => (await mediator.request(Find, { id: 2 })).cancelled);
  const trial = await trialOf(['Which?', cancel(2), 'Done'], { say: ['Cancel it', 'Order 2'], check });
  expect(trial.status).toBe('passed');
  expect(check.mock.calls[0][0]).toMatchObject({ calls: [cancel(2)], replies: ['Which?', 'Done'] });
});

it.each([
  [() => {}, []],
  [() => false, ['The check returned false.']],
  [({ replies }) => replies[0].match(/Bye/), ['The check returned null.']],
  [async () => assert.fail('Too curt'), ['The check failed: Too curt']],
])('judges by the check %s', async (check, problems) => {
  expect((await trialOf(['Hi'], { check })).problems).toEqual(problems);
});

describe('approval', () => {
  it("is asked of the case's `approve`, or else of the evaluation's", async () => {
    const approve = vi.fn(() => false);
    const own = { ...CANCELS, name: 'own', approve: () => true };
    const report = await run([cancel(2), 'Done'], { approve, cases: [CANCELS, own] });
    expect(report.cases.map(({ passed }) => passed)).toEqual([0, 1]);
    expect(approve.mock.calls).toMatchObject([[{ input: { id: 2 } }]]);
  });

  it('leaves a declined call its repaired input', async () => {
    const testCase = {
      calls: [cancel(2)],
      effects: [],
      approve: () => ({ approved: false, reason: 'Keep it' }),
    };
    expect((await trialOf([cancel('2'), 'Kept'], testCase)).problems).toEqual([]);
  });

  it.each([
    [5, { input: { id: 5 }, outcome: 'ok' }],
    ['five', { input: { id: 2 }, outcome: 'failed' }],
  ])("counts the model's mistakes, and not those of an edit to %j", async (id, call) => {
    const trial = await trialOf([cancel('2'), 'Done'], {
      approve: () => ({ approved: true, input: { id } }),
    });
    expect(trial.calls).toMatchObject([{ ...call, repairedFields: ['id'], refusedFields: [] }]);
  });

  it.each([cancel(2), { tool: 'mail' }])('that throws is an error, not a no: $tool', async (call) => {
    const tools = { mail: tool({ inputSchema: z.object({}), needsApproval: true, execute: () => 'Sent' }) };
    const trial = await trialOf(
      [call, 'Done'],
      { effects: [], approve: () => assert.fail('A typo') },
      { tools },
    );
    expect(trial).toMatchObject({ status: 'error', problems: ['"approve" failed: A typo'] });
  });

  it.each([cancel(2), { tool: 'mail' }])('that never answers runs out of time: $tool', async (call) => {
    const tools = { mail: tool({ inputSchema: z.object({}), needsApproval: true, execute: () => 'Sent' }) };
    const options = { tools, timeoutMs: 200, graceMs: 0, approve: () => new Promise(() => {}) };
    expect(await trialOf([call, 'Done'], { effects: [] }, options)).toMatchObject({
      status: 'error',
      problems: ['The trial took more than 200 ms (timeoutMs).'],
    });
  });

  it.each([true, false])("covers an application's own AI SDK tool, answered %s", async (answer) => {
    const execute = vi.fn(() => 'Sent');
    const tools = { mail: tool({ inputSchema: z.object({}), needsApproval: true, execute }) };
    const trial = await trialOf(
      [{ tool: 'mail' }, 'Done'],
      { effects: [] },
      { tools, approve: () => answer },
    );
    expect(trial).toMatchObject({
      problems: answer ? ['Unexpected effect: mail {}'] : [],
      replies: ['Done'],
    });
    expect(execute).toHaveBeenCalledTimes(Number(answer));
    expect(trial.calls).toMatchObject([{ outcome: answer ? 'ok' : 'failed', refusedFields: [] }]);
  });
});

describe('the report', () => {
  it('counts trials, with errors apart from wrong answers', async () => {
    const scripts = [
      [cancel(2), 'Done'],
      [cancel(3), 'Done'],
      [new Error('Overloaded')],
      [cancel(2), 'Done'],
    ];
    const report = await run([], { model: modelPerTrial((nth) => scripts[nth]), trials: 4, concurrency: 1 });
    const totals = { passed: 2, failed: 1, errors: 1, stale: 0, allPassed: false, passRate: 2 / 3, steps: 6 };
    expect(report).toMatchObject({ ...totals, cases: [{ ...totals, expected: { effects: [cancel(2)] } }] });
    expect(report.cases[0].trials[2]).toMatchObject({ number: 3, status: 'error', problems: ['Overloaded'] });
    expect(JSON.parse(JSON.stringify(report))).toEqual(report);
  });

  it('does not let an outage excuse a wrong effect, or pass a trial that it cut short', async () => {
    const outage = new Error('Overloaded');
    expect((await trialOf([cancel(3), outage], CANCELS)).status).toBe('failed');
    expect((await trialOf([cancel(2), outage], CANCELS)).status).toBe('error');
  });

  it('does not blame the model for a `system` that throws in a later turn', async () => {
    const system = vi.fn(() => assert.fail('No prompt')).mockReturnValueOnce('Help.');
    const trial = await trialOf(['Hi', 'Bye'], { say: ['Hi', 'Bye'] }, { system });
    expect(trial).toMatchObject({ status: 'error', problems: ['No prompt'] });
  });

  it('blames the model for running out of steps', async () => {
    const trial = await trialOf([find(1), find(1)], { effects: [] }, { maxSteps: 2 });
    expect(trial).toMatchObject({ status: 'failed', problems: [expect.stringContaining('maxSteps')] });
  });

  it('counts a model that hangs as an error', async () => {
    const model = { ...scriptedModel([]), doStream: () => new Promise(() => {}) };
    const trial = await trialOf([], { effects: [] }, { model, timeoutMs: 20 });
    expect(trial).toMatchObject({ status: 'error', problems: [expect.stringContaining('timeoutMs')] });
  });

  it('ranks the fields that were refused or repaired', async () => {
    const item = (quantity) => ({ sku: 'A', quantity });
    const script = [find(1), place(item(0), item(0)), place(item(1), item('2')), { tool: 'Refund' }, 'Done'];
    const { tools } = await run(script, { trials: 2 });
    const quantity = { path: 'items[].quantity', refused: 2, repaired: 2 };
    expect(tools).toEqual([
      { name: 'Place', calls: 4, refused: 2, repaired: 2, fields: [quantity] },
      { name: 'Refund', calls: 2, refused: 2, repaired: 0, fields: [{ path: '', refused: 2, repaired: 0 }] },
      { name: 'Find', calls: 2, refused: 0, repaired: 0, fields: [] },
    ]);
  });

  it('keeps trials apart that share a mediator and tool call ids', async () => {
    const mediator = createApp();
    const model = modelPerTrial((nth) => [find(nth), 'Done']);
    const { cases } = await run([], { model, mediator: () => mediator, trials: 4 });
    expect(cases[0].trials.map(({ calls }) => calls[0].input.id).sort()).toEqual([0, 1, 2, 3]);
  });
});

describe('running', () => {
  it.each([1, 3])('has %i trials at once, each with a new mediator', async (concurrency) => {
    let running = 0;
    const peaks = [];
    const progress = [];
    const report = await run([cancel(2), 'Done'], {
      trials: 7,
      concurrency,
      mediator: () => peaks.push(++running) && createApp(),
      onTrial: (_trial, { done, total }) => progress.push(`${done}/${total}`) && running--,
    });
    expect(Math.max(...peaks)).toBe(concurrency);
    expect(progress).toEqual(['1/7', '2/7', '3/7', '4/7', '5/7', '6/7', '7/7']);
    expect(report).toMatchObject({ passed: 7, allPassed: true });
  });

  it('begins no trial after an abort', async () => {
    const stop = new AbortController();
    const mediator = vi.fn(createApp);
    const onTrial = () => stop.abort(new Error('Enough'));
    const options = { trials: 5, concurrency: 1, mediator, onTrial, signal: stop.signal };
    await expect(run(['Hi'], options)).rejects.toThrow('Enough');
    expect(mediator).toHaveBeenCalledOnce();
  });

  it.each([
    [{ model: undefined }, '"model" is missing'],
    [{ mediator: createApp() }, 'a function that makes a new mediator'],
    [{ mediator: () => {} }, 'must return a mediator'],
    [{ trials: 0 }, '"trials" must be a whole number'],
    [{ id: 'one' }, '"id" is not one of its fields'],
    [{ record: 'a.json', replay: 'a.json' }, 'not both'],
    [{ settings: { stopWhen: 1 } }, '"settings.stopWhen" cannot be set'],
    [{ cases: [] }, 'one or more cases'],
    [{ cases: [CANCELS, null] }, 'cases[1] must be an object'],
    [{ cases: [CANCELS, CANCELS] }, 'the case "cancels" comes twice'],
    [{ cases: [{ name: 'a', say: 'Hi', effect: [] }] }, 'the case "a": "effect" is not one of its fields'],
    [{ cases: [{ name: 'a', say: ['Hi', ''] }] }, 'the case "a", in "say"'],
    [{ cases: [{ name: 'a', say: 'Hi', calls: ['Find'] }] }, 'as { tool, input }'],
    [{ cases: [{ name: 'a', say: 'Hi', calls: [{ tool: 'Find', args: {} }] }] }, '"args" is not one'],
    [{ cases: [CANCELS, { name: 'a', say: 'Hi', calls: [{ tool: 'Fnd' }] }] }, 'The nearest is Find'],
  ])('rejects before a model is asked (%#)', async (options, message) => {
    const model = scriptedModel([]);
    await expect(evaluate({ model, mediator: createApp, cases: [CANCELS], ...options })).rejects.toThrow(
      message,
    );
    expect(model.requests).toEqual([]);
  });
});
