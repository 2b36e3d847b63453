// Approval for clients on MCP 2025-11-25 or earlier: the server sends the client a request while the call waits.
import type { Context } from '../../core/contracts/context.js';
import type { ToolRequest } from '../tool-request.js';
import { type FormAnswer, isYes, notAnswered, toForm } from './form.js';
import { questionAtGate } from './question.js';

/** Asks the client's user about a call that is waiting for approval, and resolves to their answer. */
export async function askDuringCall(
  ctx: Context,
  { call, mcpReq }: ToolRequest,
  timeoutMs: number,
): Promise<boolean> {
  const { contract, signal } = ctx;
  const params = toForm(questionAtGate(ctx, call.tool, call.input));
  const answer = await mcpReq
    .send({ method: 'elicitation/create', params }, { signal, timeout: timeoutMs })
    .catch((cause: unknown) => {
      signal.throwIfAborted();
      throw notAnswered(contract.name, 'the client gave no answer', cause);
    });
  return isYes(answer as FormAnswer, contract.name);
}

/** Refuses to ask on a stateless server, where the answer could reach a process that is not waiting for it. */
export function refuseWithoutSession({ contract }: Context, warn: (message: string) => void): never {
  warn(
    'A call that needs approval was refused, because a stateless server cannot ask a client on MCP 2025-11-25 or earlier. Pass approve, or turn stateless off.',
  );
  throw notAnswered(
    contract.name,
    'this server is stateless, so it can ask only clients on MCP 2026-07-28 or later',
  );
}
