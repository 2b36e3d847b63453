import assert from 'node:assert/strict';
import { generateText, type ModelMessage } from 'ai';
import { toTools } from 'tool-mediator/ai';
import type { Store } from 'tool-mediator/middleware';
import { type ScriptedStep, scriptedModel } from 'tool-mediator/testing';
import { createBank } from './bank.js';
import { caller, onEachStore, secret } from './handover.js';

/** A web chat whose client keeps the history. */
function createChat(store: Store, approvalSecret: string | undefined) {
  const { mediator, paid } = createBank();
  const post = (messages: ModelMessage[], step: ScriptedStep = 'Done.') =>
    generateText({
      model: scriptedModel([step]),
      messages,
      tools: toTools(mediator, { caller, store, onWarning() {} }),
      experimental_toolApprovalSecret: approvalSecret,
    });

  /** The history that a client would post to say yes. */
  async function askAndApprove(order: number): Promise<ModelMessage[]> {
    const request: ModelMessage = { role: 'user', content: `Refund order ${order}.` };
    const { content, responseMessages } = await post([request], { tool: 'Refund', input: { order } });
    const question = content.find((part) => part.type === 'tool-approval-request');
    assert.ok(question);
    const yes = { type: 'tool-approval-response', approvalId: question.approvalId, approved: true } as const;
    return [request, ...responseMessages, { role: 'tool', content: [yes] }];
  }
  return { post, askAndApprove, paid };
}

export const approvals = Object.entries({ signed: secret, unsigned: undefined }).flatMap(
  ([kind, approvalSecret]) =>
    onEachStore(`${kind} approvals: a spent one is refused, an open one runs once`, {
      async write(store) {
        const { post, askAndApprove, paid } = createChat(store, approvalSecret);
        const [spent, open] = [await askAndApprove(1), await askAndApprove(2)];
        await post(spent);
        assert.deepEqual(paid, [1]);
        return { spent, open };
      },
      async read(store, { spent, open }) {
        const { post, paid } = createChat(store, approvalSecret);
        for (const history of [spent, open, open]) await post(history);
        assert.deepEqual(paid, [2]);
      },
    }),
);
