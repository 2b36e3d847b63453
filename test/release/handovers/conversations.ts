import assert from 'node:assert/strict';
import { join } from 'node:path';
import { type ConversationOptions, createConversation } from 'tool-mediator/ai';
import { sqliteHistory } from 'tool-mediator/sqlite';
import { scriptedModel } from 'tool-mediator/testing';
import { createBank } from './bank.js';
import { caller, closing, type Handover, type Place, secret } from './handover.js';

const id = 'chat-1';
const refund = { tool: 'Refund', input: { order: 7 } };
const asJson = (value: unknown): unknown => JSON.parse(JSON.stringify(value));
const openHistory = ({ folder }: Place) => sqliteHistory({ url: `file:${join(folder, 'chat.db')}` });
const open = (options: ConversationOptions) => createConversation({ id, caller, ...options });

const finished: Handover<unknown> = {
  name: 'a finished conversation is listed, found, read whole and continued',
  write: async (place) =>
    closing(await openHistory(place), async (history) => {
      const model = scriptedModel(['Hello, Zoë.', refund, 'The kettle is refunded.']);
      const chat = await open({ model, mediator: createBank().mediator, history, approve: () => true });
      await chat.send('Hello.');
      await chat.send('Refund the kettle.');
      return chat.messages();
    }),
  read: async (place, messages) =>
    closing(await openHistory(place), async (history) => {
      assert.deepEqual(
        (await history.list(caller)).map((each) => each.id),
        [id],
      );
      assert.equal((await history.search(caller, { text: 'kettle', limit: 5 })).length, 1);

      const { mediator, paid } = createBank();
      const model = scriptedModel(['You are welcome.']);
      const chat = await open({ model, mediator, history });
      assert.equal(chat.status, 'idle');
      assert.deepEqual(asJson(await chat.messages()), messages);
      assert.equal(await chat.send('Thanks.'), 'You are welcome.');
      assert.match(JSON.stringify(model.requests[0]?.prompt), /Zoë.*"order":7.*is refunded.*Thanks/);
      assert.deepEqual(paid, []);
    }),
};

function waiting(kind: string, approvalSecret: string | undefined): Handover<string> {
  return {
    name: `a waiting conversation, ${kind}, is answered and runs once`,
    write: async (place) =>
      closing(await openHistory(place), async (history) => {
        const { mediator } = createBank();
        const chat = await open({ model: scriptedModel([refund]), mediator, history, approvalSecret });
        await chat.send('Refund order 7.');
        assert.ok(chat.approvals[0]);
        return chat.approvals[0].id;
      }),
    read: async (place, approvalId) =>
      closing(await openHistory(place), async (history) => {
        const { mediator, paid } = createBank();
        const options = { model: scriptedModel(['Refunded.']), mediator, history, approvalSecret };
        const [chat, otherTab] = [await open(options), await open(options)];
        assert.equal(chat.status, 'awaiting-approval');
        assert.deepEqual(
          chat.approvals.map(({ id, toolName, input }) => ({ id, tool: toolName, input })),
          [{ id: approvalId, ...refund }],
        );
        assert.equal(await chat.answer({ [approvalId]: true }), 'Refunded.');
        await assert.rejects(async () => otherTab.answer({ [approvalId]: true }));
        assert.deepEqual(paid, [7]);
      }),
  };
}

export const conversations = [finished, waiting('signed', secret), waiting('unsigned', undefined)];
