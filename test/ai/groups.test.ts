import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { tool } from 'ai';
import fc from 'fast-check';
import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { createConversation, toToolArray, toTools } from 'tool-mediator/ai';
import { dialects } from 'tool-mediator/schema';
import { recordCalls, scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { answered, everyLoop, offered } from './live-support.js';
import { play } from './support.js';

const Open = defineCommand({ name: 'Open', description: 'Opens the report' });
const Close = defineCommand({ name: 'Close', description: 'Closes the report' });
const Total = defineRequest({
  name: 'Total',
  description: 'Adds up a column',
  input: z.object({ column: z.string() }),
});
const Erase = defineCommand({ name: 'Erase', description: 'Erases the report', approval: true });
const total = { tool: 'Total', input: { column: 'price' } };

function app(enabled = true) {
  const mediator = createMediator();
  const work = vi.fn(() => 42);
  const report = mediator.group('report', { enabled });
  mediator.handle(Open, () => report.enable()).handle(Close, () => report.disable());
  report.handle(Total, work).handle(Erase, work);
  return { mediator, report, work, calls: recordCalls(mediator) };
}

describe.each(Object.entries(everyLoop))('in %s', (_name, loop) => {
  async function run(tools, script) {
    const model = scriptedModel([...script, 'Done.']);
    await loop({ model, tools, prompt: 'Go.' });
    return model;
  }

  test.each(Object.keys(dialects))('the next step sees a change, under %s', async (dialect) => {
    const model = await run(toTools(app(false).mediator, { dialect }), [
      { tool: 'Open' },
      total,
      { tool: 'Close' },
    ]);
    const [closed, open] = [
      ['Open', 'Close'],
      ['Open', 'Close', 'Total', 'Erase'],
    ];
    expect(offered(model)).toEqual([closed, open, open, closed]);
    expect(model.results[1].value).toBe(42);
  });

  test('a group that is made during the loop appears, even where there was no tool', async () => {
    const mediator = createMediator();
    const tools = toTools(mediator);
    const group = mediator.group('start');
    group.handle(Open, () => {
      group.dispose();
      mediator.group('report').handle(Total, () => 42);
    });
    const model = await run(tools, [{ tool: 'Open' }, total]);
    expect(offered(model)).toEqual([['Open'], ['Total'], ['Total']]);
    expect(model.results[1].value).toBe(42);
  });

  describe.each([
    ['disable', 'unavailable'],
    ['dispose', 'no_handler'],
  ])('after %s()', (change, code) => {
    test('a call that the model was already writing is refused at dispatch', async () => {
      const { mediator, report, work, calls } = app();
      const model = await run(toTools(mediator), [
        () => {
          report[change]();
          return total;
        },
      ]);
      expect(model.results).toMatchObject([
        { type: 'error-text', value: expect.stringMatching(`^${code}: Total`) },
      ]);
      expect(calls).toMatchObject([{ contract: 'Total', outcome: code }]);
      expect(work).not.toHaveBeenCalled();
    });

    test('a copy of the record still lists the tool, but cannot run it', async () => {
      const { mediator, report, work } = app();
      const copy = { ...toTools(mediator) };
      report[change]();
      const model = await run(copy, [total]);
      expect(offered(model)[0]).toContain('Total');
      expect(model.results[0].value).toMatch(code);
      expect(work).not.toHaveBeenCalled();
    });

    test('a call approved before it is answered, and does not run', async () => {
      const { mediator, report, work } = app();
      const tools = toTools(mediator);
      const messages = await answered(loop, tools, [{ tool: 'Erase' }]);
      report[change]();
      for (const record of [tools, toTools(mediator)]) {
        const model = scriptedModel(['Done.']);
        await loop({ model, tools: record, messages });
        expect(model.results).toMatchObject([{ tool: 'Erase', type: expect.stringMatching(/error|denied/) }]);
      }
      expect(work).not.toHaveBeenCalled();
    });
  });
});

test('a call is refused if its group is disabled while a person decides', async () => {
  const { mediator, report, work } = app();
  const { seen } = await play(toTools(mediator, { approve: () => !!report.disable() }), [{ tool: 'Erase' }]);
  expect(seen[0].value).toMatch(/^unavailable/);
  expect(work).not.toHaveBeenCalled();
});

describe('the record', () => {
  test('keeps its order, which a prompt cache depends on', () => {
    const { mediator, report } = app();
    const tools = toTools(
      mediator.handle(defineRequest({ name: 'Last', description: 'Comes last' }), () => 1),
    );
    const before = Object.keys(tools);
    report.disable();
    expect(Object.keys(tools)).toEqual(['Open', 'Close', 'Last']);
    report.enable();
    expect(Object.keys(tools)).toEqual(before);
  });

  test('never holds a tool of another caller, whichever records were made or changed before it', () => {
    const names = ['Open', 'Close', 'Total', 'constructor'];
    const requests = fc.array(fc.tuple(fc.shuffledSubarray(names), fc.boolean()), { maxLength: 12 });
    return fc.assert(
      fc.asyncProperty(requests, async (lists) => {
        const mediator = createMediator();
        const byName = new Map(names.map((name) => [name, defineRequest({ name, description: 'Says who' })]));
        for (const [name, contract] of byName)
          mediator.handle(contract, (_, ctx) => `${name} ${ctx.caller.id}`);
        // Each list is asked for twice in a row, as by two callers with one role.
        const made = lists
          .flatMap((list) => [list, list])
          .map(([list, addsOwn], id) => {
            const tools = toTools(mediator, {
              caller: { id: `${id}` },
              contracts: list.map((name) => byName.get(name)),
            });
            if (addsOwn) tools[`Own${id}`] = { execute: () => `Own${id} ${id}` };
            return { tools, expected: addsOwn ? [...list, `Own${id}`] : list };
          });
        for (const [id, { tools, expected }] of made.entries()) {
          expect(Reflect.ownKeys(tools)).toEqual(expected);
          for (const name of expected) expect(await tools[name].execute({})).toBe(`${name} ${id}`);
        }
      }),
      { seed: 11, numRuns: 50 },
    );
  });

  test('keeps to its contracts, and an array is a snapshot', () => {
    const { mediator, report } = app(false);
    const [tools, array] = [toTools(mediator, { contracts: [Total] }), toToolArray(mediator)];
    report.enable();
    expect([Object.keys(tools), array.length]).toEqual([['Total'], 2]);
  });

  test('gains no tool when its list of contracts is added to for another caller, nor does a conversation', async () => {
    const { mediator, report } = app();
    const contracts = [Total];
    const model = scriptedModel(['Hello.']);
    const tools = toTools(mediator, { contracts });
    const chat = await createConversation({ model, mediator, contracts });
    contracts.push(Erase);
    report.disable().enable();
    await chat.send('Hello.');
    expect([Object.keys(tools), ...offered(model)]).toEqual([['Total'], ['Total']]);
  });

  test('keeps what the user added, replaced or deleted', () => {
    const { mediator, report } = app();
    const own = tool({ inputSchema: z.object({}) });
    const tools = Object.assign(toTools(mediator), { own, Total: own });
    delete tools.Erase;
    report.disable().enable();
    expect(Object.keys(tools).sort()).toEqual(['Close', 'Open', 'Total', 'own']);
    expect(tools.Total).toBe(own);
    expect(tools.Erase).toBeUndefined();
  });

  test('has no trace of a tool that its filter has since refused', async () => {
    const { mediator, report, work } = app();
    let isAllowed = true;
    const tools = toTools(mediator, { filter: (contract) => contract !== Total || isAllowed });
    isAllowed = false;
    report.disable().enable();
    expect((await play(tools, [total])).seen[0].type).toBe('error-text');
    expect(work).not.toHaveBeenCalled();
  });

  test('warns of a change that it cannot follow, and recovers with the next', () => {
    const { mediator } = app(false);
    const onWarning = vi.fn();
    const tools = toTools(mediator, { onWarning });
    const rival = defineRequest({ name: 'Rival', description: 'Clashes', tool: { name: 'Open' } });
    const group = mediator.group('rival').handle(rival, () => 1);
    expect(Object.keys(tools)).toEqual(['Open', 'Close']);
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('would both be the tool "Open"')]]);
    group.dispose();
    mediator.handle(defineRequest({ name: 'New', description: 'Is new' }), () => 1);
    expect(Object.keys(tools)).toEqual(['Open', 'Close', 'New']);
  });

  test('remembers only so many withdrawn tools', () => {
    const mediator = createMediator();
    const tools = toTools(mediator);
    for (let n = 0; n < 1100; n++) {
      const group = mediator
        .group('passing')
        .handle(defineRequest({ name: `T${n}`, description: 'Passes' }), () => n);
      expect(`T${n}` in tools).toBe(true);
      group.dispose();
    }
    expect(Reflect.ownKeys(tools)).toHaveLength(1000);
    expect(['T99' in tools, 'T100' in tools]).toEqual([false, true]);
  });

  test('is collected once dropped, while one that is kept goes on following', async () => {
    const script = fileURLToPath(new URL('dropped-records.ts', import.meta.url));
    const { stdout } = await promisify(execFile)(process.execPath, [
      '--expose-gc',
      '--import',
      'tsx',
      script,
    ]);
    expect(JSON.parse(stdout)).toEqual({ made: 400, alive: 0, kept: [] });
  });
});
