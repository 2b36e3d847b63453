import { tool } from 'ai';
import { createMediator } from 'tool-mediator';
import { adoptTools } from 'tool-mediator/ai';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { CLIENTS, connect, textOf, YES } from './support.js';

describe.each(CLIENTS)('an adopted tool, with client %s', (kind) => {
  async function serve(fields, options) {
    const mediator = createMediator();
    await adoptTools(mediator, {
      pay: tool({ inputSchema: z.object({}), execute: () => 'paid', ...fields }),
    });
    return connect({ kind, over: 'connection' }, mediator, options);
  }

  it('asks if its needsApproval reads the context, which MCP does not have', async () => {
    const execute = vi.fn(() => 'paid');
    const needsApproval = (_input, { context }) => context?.isGuest;
    const { call, questions } = await serve({ execute, needsApproval }, { answer: () => YES });
    expect(textOf(await call('pay', {}))).toBe('paid');
    expect(questions).toHaveLength(1);
    expect(execute).toHaveBeenCalledOnce();
  });

  it('fails if its toModelOutput says so', async () => {
    const { call } = await serve({ toModelOutput: () => ({ type: 'error-text', value: 'Card declined' }) });
    expect(await call('pay', {})).toMatchObject({ isError: true, content: [{ text: 'Card declined' }] });
  });
});
