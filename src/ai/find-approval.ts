import type { ModelMessage } from 'ai';
import { fingerprint } from '../schema/json-schema.js';

/**
 * The id of the approval under which the SDK is resuming this very call, if it is. Providers reuse tool
 * call ids, so a request counts only for the call in its own message, and only with the same arguments.
 */
export function findApproval(
  messages: readonly ModelMessage[] | undefined,
  toolName: string,
  toolCallId: string,
  input: unknown,
): string | undefined {
  const last = messages?.at(-1);
  if (!messages || last?.role !== 'tool') return undefined;
  const approved = new Set<string>();
  for (const part of last.content) {
    if (part.type === 'tool-approval-response' && part.approved === true) approved.add(part.approvalId);
    else if (part.type === 'tool-result' && part.toolCallId === toolCallId) return undefined;
  }
  if (approved.size === 0) return undefined;

  for (const { role, content } of messages.toReversed()) {
    if (role !== 'assistant' || typeof content === 'string') continue;
    const calls = content.filter((part) => part.type === 'tool-call').filter(isThisCall);
    if (calls.length === 0) continue;
    const isSame = calls.every(
      (call) => call.toolName === toolName && fingerprint(call.input) === fingerprint(input),
    );
    const requests = content.filter((part) => part.type === 'tool-approval-request').filter(isThisCall);
    return isSame ? requests.find(({ approvalId }) => approved.has(approvalId))?.approvalId : undefined;
  }
  return undefined;

  function isThisCall(part: { toolCallId: string }): boolean {
    return part.toolCallId === toolCallId;
  }
}
