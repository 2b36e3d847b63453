import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { experimental_codeModeTool, experimental_createCodeModeTool } from '@ai-sdk/code-mode';
import { generateText, stepCountIs } from 'ai';
import { toTools } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { ask as askInCodeMode } from './recipes/code-mode.ts';
import { ask as askInMastra } from './recipes/mastra.ts';
import { shop } from './shop.ts';

async function run(ask, script, options = {}) {
  const { mediator, ran } = shop();
  const model = scriptedModel([...script, 'Done.']);
  await ask(model, mediator, options, 'Go.');
  assert.doesNotMatch(
    JSON.stringify(model.requests.map(({ prompt, tools }) => [prompt, tools])),
    /hunter2|secret/,
  );
  return { ran, model, told: model.results.map(({ value }) => value) };
}

describe('Mastra', () => {
  const call = (tool, id = 7) => ({ tool, input: { id } });

  test("the model reads each result, without what is hidden and with middleware's note", async () => {
    const { told } = await run(askInMastra, [call('FindOrder', '7'), call('Log'), call('Ship')]);
    assert.deepEqual(told, [
      { status: 'shipped' },
      { result: { output: 'text' }, note: 'An hour old.' },
      'Command executed successfully',
    ]);
  });

  test('a refusal reaches the model', async () => {
    const { ran, told } = await run(askInMastra, [call('Ship', 'seven')]);
    assert.deepEqual(ran, []);
    assert.match(JSON.stringify(told), /invalid_input/);
  });

  test('a contract with approval runs only after a yes', async () => {
    assert.deepEqual((await run(askInMastra, [call('Refund')])).ran, []);
    assert.deepEqual((await run(askInMastra, [call('Refund')], { approve: () => false })).ran, []);
    assert.equal((await run(askInMastra, [call('Refund')], { approve: () => true })).ran.length, 1);
  });

  for (const options of [{ maxCalls: 3 }, { maxCalls: 3, session: 'chat' }]) {
    test(`the budget holds: ${JSON.stringify(options)}`, async () => {
      const two = [call('Ship', 1), call('Ship', 2)];
      assert.equal((await run(askInMastra, [two, two, two], options)).ran.length, 3);
    });
  }
});

describe('code mode', () => {
  const program = (js) => ({ tool: 'run', input: { js } });
  const shipTwo = program('await tools.Ship({ id: 1 }); await tools.Ship({ id: 2 }); return "ok";');

  function askThroughToolCallers(model, mediator, options, prompt) {
    const own = toTools(mediator, options);
    const experimental_toolCallers = Object.fromEntries(Object.keys(own).map((name) => [name, ['run']]));
    const tools = { ...own, run: experimental_codeModeTool() };
    return generateText({ model, tools, prompt, experimental_toolCallers, stopWhen: stepCountIs(10) });
  }

  for (const ask of [askInCodeMode, askThroughToolCallers]) {
    test(`${ask.name}: a program cannot read a hidden field, and its return types are known`, async () => {
      const { told, model } = await run(ask, [program('return await tools.FindOrder({ id: "7" });')]);
      assert.deepEqual(told, [{ status: 'shipped' }]);
      assert.match(JSON.stringify(model.requests[0]), /Log[^=]*=> Promise<\{[^}]*output: string/);
    });

    test(`${ask.name}: the model and its program read why a call failed`, async () => {
      const script = [
        program('return await tools.Ship({ id: "seven" });'),
        program('try { await tools.Refund({ id: 7 }); } catch (error) { return error.message; }'),
        program('return await tools.FindOrder({ id: 7 });'),
      ];
      const { told } = await run(ask, script, { approve: () => false, maxCalls: 2 });
      assert.match(told[0], /invalid_input: .* id: /);
      assert.match(told[1], /^rejected: A person declined/);
      assert.match(told[2], /rate_limited/);
    });

    for (const options of [{ maxCalls: 3 }, { maxCalls: 3, session: 'chat' }]) {
      test(`${ask.name}: the budget holds over three programs: ${JSON.stringify(options)}`, async () => {
        assert.equal((await run(ask, [shipTwo, shipTwo, shipTwo], options)).ran.length, 3);
      });
    }
  }

  test("a yes in code mode's own approval flow runs nothing", async () => {
    const { mediator, ran } = shop();
    const approval = { onApprovalRequired: () => 'approved' };
    const tools = { run: experimental_createCodeModeTool(toTools(mediator), { approval }) };
    const model = scriptedModel([program('return await tools.Refund({ id: 7 });'), 'Done.']);
    await generateText({ model, tools, prompt: 'Go.', stopWhen: stepCountIs(10) });
    assert.deepEqual([ran, model.results[0].type], [[], 'error-text']);
  });

  test('tools that are made once have a new budget in each run', async () => {
    const { mediator, ran } = shop();
    const tools = { run: experimental_createCodeModeTool(toTools(mediator, { maxCalls: 3 })) };
    const messages = [{ role: 'user', content: 'Go.' }];
    for (const expected of [3, 6]) {
      const model = scriptedModel([shipTwo, shipTwo, 'Done.']);
      await generateText({ model, tools, messages, stopWhen: stepCountIs(10) });
      assert.equal(ran.length, expected);
    }
  });

  test('a contract with approval runs only after a yes', async () => {
    const refund = [program('return await tools.Refund({ id: 7 });')];
    assert.deepEqual((await run(askInCodeMode, refund)).ran, []);
    assert.deepEqual((await run(askInCodeMode, refund, { approve: () => false })).ran, []);
    assert.equal((await run(askInCodeMode, refund, { approve: () => true })).ran.length, 1);
  });
});
