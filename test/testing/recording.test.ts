import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { createMediator, defineRequest, MediatorError } from 'tool-mediator';
import { evaluate, scriptedModel } from 'tool-mediator/testing';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { onTheWire, providers } from '../chat/wire.js';
import { CANCELS, cancel, createApp, find, modelPerTrial, run } from './support.js';

const SCRIPT = [find(2), cancel(2), 'It is cancelled.'];

let folder: string;
let file: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'recording-'));
  file = join(folder, 'recording.json');
  return () => rmSync(folder, { recursive: true });
});

const record = (options = {}) => run(SCRIPT, { record: file, ...options });
const replay = (options = {}) =>
  evaluate({ mediator: createApp, cases: [CANCELS], replay: file, ...options });
const statusesOf = ({ cases }) => cases.map(({ trials }) => trials.map(({ status }) => status));

it.each(Object.entries(providers).filter(([, { needsAi7 }]) => !needsAi7 || process.env.AI_MAJOR === '7'))(
  'replays what %s sent, without a request',
  async (_name, provider) => {
    const { model, requests } = onTheWire(provider, [[{ id: 'call_1', ...cancel('2') }], 'It is cancelled.']);
    const recorded = await record({ model, settings: { headers: { authorization: 'Bearer FAKE' } } });
    expect(recorded).toMatchObject({ passed: 1, steps: 2, tools: [{ repaired: 1 }] });
    expect(await replay()).toEqual(recorded);
    expect(await replay({ model })).toEqual(recorded);
    expect(requests).toHaveLength(2);
    expect(readFileSync(file, 'utf8')).not.toMatch(/FAKE|unused|Cancel order 2/);
  },
);

it('gives any recorded trials the verdicts that they had', async () => {
  const call = fc.constantFrom(cancel(2), cancel('2'), cancel(3), cancel(10), find('x'), { tool: 'Refund' });
  const script = fc.array(fc.array(call, { minLength: 1, maxLength: 2 }), { maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(script, { minLength: 1, maxLength: 3 }),
      fc.string(),
      async (scripts, reply) => {
        const model = modelPerTrial((nth) => [...scripts[nth], reply]);
        const recorded = await record({ model, trials: scripts.length });
        expect(await replay()).toEqual(recorded);
      },
    ),
    { seed: 1, numRuns: 25 },
  );
});

it('judges a replay by the cases and handlers of today', async () => {
  await record();
  const report = await replay({ cases: [{ ...CANCELS, effects: [cancel(3)] }] });
  expect(statusesOf(report)).toEqual([['failed']]);
});

it('still fits on another day, with other results', async () => {
  await record({ caller: { id: 'ann' } });
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3 * 86_400_000 });
  onTestFinished(() => void vi.useRealTimers());
  expect((await replay({ caller: { id: 'ann' } })).allPassed).toBe(true);
});

describe('a replay is stale', () => {
  const Extra = defineRequest({ name: 'Extra', description: 'Is new' });
  const failing = () => createApp().use(() => Promise.reject(new MediatorError('conflict', 'No.')));

  it.each([
    ['the system prompt has changed', { system: 'Be brief.' }],
    ["the user's message has changed", { cases: [{ ...CANCELS, say: 'Cancel order 2.' }] }],
    ['the tool Extra is new', { mediator: () => createApp().handle(Extra, () => 1) }],
    ['the tool Place is gone', { filter: ({ name }) => name !== 'Place' }],
    ["the model's settings have changed", { settings: { temperature: 0 } }],
    ['the model was tool-mediator scripted and is now', { model: { ...scriptedModel([]), modelId: 'next' } }],
    ['a call of Find that succeeded now fails', { mediator: failing }],
    ['a call of Cancel that succeeded now fails', { approve: () => false }],
    ['the conversation is now longer', { cases: [{ ...CANCELS, say: [CANCELS.say, 'Thanks'] }] }],
    ['this trial is not in it', { cases: [{ ...CANCELS, name: 'constructor' }] }],
  ])('when %s', async (reason, options) => {
    await record();
    const report = await replay(options);
    expect(report).toMatchObject({ stale: 1, passed: 0, errors: 0, allPassed: false, passRate: 0 });
    expect(report.cases[0].trials[0].problems).toEqual([expect.stringContaining(reason)]);
  });

  it('after any change to a description, even of a tool that is not called', async () => {
    const optionsFor = ([description, ofField]) => {
      const input = z.object({ id: z.int().describe(ofField) });
      const contract = defineRequest({ name: 'Unused', description, input });
      return { mediator: () => createApp().handle(contract, () => 1) };
    };
    const texts = ['Finds it', 'The number'];
    await record(optionsFor(texts));
    expect((await replay(optionsFor(texts))).allPassed).toBe(true);
    await fc.assert(
      fc.asyncProperty(fc.nat(1), fc.stringMatching(/^[!-~]{1,5}$/), async (which, added) => {
        const report = await replay(optionsFor(texts.with(which, texts[which] + added)));
        expect(report.cases[0].trials[0].problems).toEqual([expect.stringContaining('Unused has changed')]);
      }),
      { seed: 1, numRuns: 20 },
    );
  });
});

describe('the file', () => {
  it('has the same text after the same responses', async () => {
    await record({ trials: 3 });
    const first = readFileSync(file, 'utf8');
    await record({ trials: 3 });
    expect(readFileSync(file, 'utf8')).toBe(first);
    expect(readdirSync(folder)).toEqual(['recording.json']);
  });

  it('keeps other cases, and trials in which the provider fails', async () => {
    const other = { ...CANCELS, name: '__proto__' };
    await record({ cases: [CANCELS, other], trials: 2 });
    const scripts = [[new Error('Overloaded')], ['No.'], [new Error('Overloaded')]];
    await record({ model: modelPerTrial((nth) => scripts[nth]), trials: 3, concurrency: 1 });
    expect(statusesOf(await replay({ cases: [CANCELS, other] }))).toEqual([
      ['passed', 'failed', 'stale'],
      ['passed', 'passed'],
    ]);
  });

  it('keeps the cases of evaluations that record at once', async () => {
    const cases = ['a', 'b', 'c'].map((name) => ({ ...CANCELS, name }));
    await Promise.all(cases.map((each) => record({ cases: [each] })));
    expect(statusesOf(await replay({ cases }))).toEqual([['passed'], ['passed'], ['passed']]);
  });

  it('is not written after an abort, or if the provider never answered', async () => {
    const stop = new AbortController();
    await expect(record({ trials: 9, signal: stop.signal, onTrial: () => stop.abort() })).rejects.toThrow();
    await record({ model: scriptedModel([new Error('No key')]) });
    expect(readdirSync(folder)).toEqual([]);
    await expect(replay()).rejects.toThrow(`There is no recording in ${file}`);
  });

  it.each([
    ['a byte-order mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ])('is read with %s', async (_form, saveAs) => {
    await record();
    writeFileSync(file, saveAs(readFileSync(file, 'utf8')));
    expect((await replay()).allPassed).toBe(true);
  });

  it.each([
    [() => '{ "name": "my-app" }', 'it is not a recording'],
    [(text) => text.slice(0, 200), 'it is not JSON'],
    [(text) => text.replace('"version": 1', '"version": 2'), 'it has version 2. Update tool-mediator'],
    [(text) => text.replace('"system"', '"sys"'), 'damaged (cases[0].trials[0][0].request.system'],
    [(text) => text.replace('"toolName"', '"tool"'), 'damaged (cases[0].trials[0][0].response[0].toolName'],
    [(text) => text.replace('"delta"', '"text"'), 'damaged (cases[0].trials[0][2].response[1].delta'],
    [(text) => text.replace('"total": 0', '"total": "n/a"'), 'response[1].usage.inputTokens'],
    [(text) => text.replace('"finish"', '"Finish"'), 'response[1].type'],
  ])('is neither played nor replaced if it cannot be read (%#)', async (spoil, message) => {
    await record();
    const spoilt = spoil(readFileSync(file, 'utf8'));
    writeFileSync(file, spoilt);
    const model = scriptedModel([]);
    await expect(replay()).rejects.toThrow(message);
    await expect(record({ model })).rejects.toThrow(message);
    expect([model.requests, readFileSync(file, 'utf8')]).toEqual([[], spoilt]);
  });

  // Never write this copy again: it stands for the recordings that users have committed.
  it('of version 1 still plays', async () => {
    const input = z.object({ n: z.number() });
    const Double = defineRequest({ name: 'Double', description: 'Doubles a number', input });
    const report = await evaluate({
      replay: fileURLToPath(new URL('recording-v1.json', import.meta.url)),
      system: 'Use the tools.',
      mediator: () => createMediator().handle(Double, ({ n }) => n * 2),
      cases: [{ name: 'doubles', say: 'Double 21.', calls: [{ tool: 'Double', input: { n: 21 } }] }],
    });
    expect(report.cases[0].trials).toMatchObject([{ problems: [], replies: ['It is 42.'] }]);
  });
});
