import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectWellFormed, prose, streamingModel } from '../support.js';
import { chatApp } from './support.js';

/** The worst model for this: it does what the latest message says, whatever it has done already. */
function obedientModel() {
  return streamingModel(({ prompt }, number) => {
    const start = prompt.findLastIndex(({ role }) => role === 'user');
    const [toolName, cents] = prompt[start].content[0].text.split(' ');
    const hasCalled = JSON.stringify(prompt.slice(start)).includes('Calling.');
    if (hasCalled) return prose('text', 'Done.');
    const call = {
      type: 'tool-call',
      toolCallId: `call_${number % 2}`,
      toolName,
      input: `{"cents":${cents}}`,
    };
    return [...prose('text', 'Calling.'), call];
  });
}

const action = fc.record({
  what: fc.constantFrom('send', 'send', 'regenerate', 'edit', 'yes', 'no', 'reload'),
  tab: fc.nat(1),
  which: fc.nat(),
  tool: fc.constantFrom('Pay', 'Refund'),
});

test('whatever two tabs do, an effect is repeated only after a yes, and a no is final', async () => {
  const property = fc.asyncProperty(fc.array(action, { minLength: 4, maxLength: 10 }), async (actions) => {
    const app = chatApp(obedientModel());
    const tabs = [await app.open(), await app.open()];
    const answered = new Set();
    for (const [index, { what, tab, which, tool }] of actions.entries()) {
      const page = tabs[tab];
      const before = [...app.effects];
      const written = page.messages.filter(({ role }) => role === 'user');
      const messageId = written[which % written.length]?.id;
      const waiting = page.lastMessage?.parts.find(({ state }) => state === 'approval-requested');
      const text = `${tool} ${index + 1}`;
      if (what === 'send') await page.sendMessage({ text });
      if (what === 'reload') tabs[tab] = await app.open();
      if (what === 'regenerate' && messageId) await page.regenerate({ messageId });
      if (what === 'edit' && messageId) await page.sendMessage({ text, messageId });
      if ((what === 'yes' || what === 'no') && waiting) await page.answer(what === 'yes');

      const added = app.effects.slice(before.length);
      if (what === 'yes' && waiting && !answered.has(waiting.approval.id))
        expect([[], [waiting.input.cents]]).toContainEqual(added.map(Math.abs));
      else expect(added.filter((cents) => cents < 0 || before.includes(cents))).toEqual([]);
      if (waiting && (what === 'yes' || what === 'no')) answered.add(waiting.approval.id);
    }
    // No effect is ever hidden from the user.
    const done = (await app.open()).toolParts.filter(({ state }) => state === 'output-available');
    expect(done.map(({ input }) => input.cents)).toEqual(app.effects.map(Math.abs));
    for (const { prompt } of app.model.requests) expectWellFormed(prompt);
    expect(app.errors).toEqual([]);
  });
  await fc.assert(property, { seed: 12, numRuns: Number(process.env.PROPERTY_RUNS ?? 40) });
});
