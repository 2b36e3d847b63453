import type { ModelMessage, ToolApprovalRequest, ToolCallPart } from 'ai';
import { fingerprint } from '../schema/json/values.js';
import type { PostedAnswer } from '../tools/approval/approval-record.js';

/** A yes in a posted history, under which the SDK is resuming a call. */
export interface PostedApproval extends PostedAnswer {
  /** The history does not show which call the person saw, because several share its tool call id. */
  readonly isAmbiguous: boolean;
}

/**
 * The yes under which the SDK is resuming this call, if it is. It pairs the parts exactly as the SDK does:
 * the first answer for a tool call id counts, and of two requests or calls with one id, the last. Any other
 * pairing would let a client have one approval verified and another one spent.
 */
export function findApproval(
  messages: readonly ModelMessage[] | undefined,
  { toolName, toolCallId, input }: Pick<ToolCallPart, 'toolName' | 'toolCallId' | 'input'>,
): PostedApproval | undefined {
  const last = messages?.at(-1);
  if (!messages || last?.role !== 'tool') return undefined;
  const answers = last.content.filter((part) => part.type === 'tool-approval-response');
  const hasResult = last.content.some(
    (part) => part.type === 'tool-result' && part.toolCallId === toolCallId,
  );
  if (answers.length === 0 || hasResult) return undefined;

  const { calls, requests } = readHistory(messages, toolCallId);
  const answer = answers.find(({ approvalId }) => requests.get(approvalId)?.part.toolCallId === toolCallId);
  const request = answer?.approved && requests.get(answer.approvalId);
  const resumed = calls.at(-1);
  const isThisCall = (call: ToolCallPart): boolean =>
    call.toolName === toolName && fingerprint(call.input) === fingerprint(input);
  // The SDK neither verifies nor resumes a call that the provider is said to have run.
  if (!request || !resumed || resumed.providerExecuted || !isThisCall(resumed)) return undefined;

  // Providers reuse ids from one response to the next, so a request is about the call in its own message.
  // Even two equal calls there are ambiguous: `generateText` stores the first twice, and shows the second.
  const { part, callsBeside } = request;
  const shown = callsBeside.length > 0 ? callsBeside : calls;
  return {
    id: part.approvalId,
    isSigned: !!part.signature,
    isAmbiguous: callsBeside.length > 1 || !shown.every(isThisCall),
  };
}

interface PostedRequest {
  readonly part: ToolApprovalRequest;
  /** The calls with the wanted id in the request's own message. */
  readonly callsBeside: readonly ToolCallPart[];
}

/** The calls that have one id, and every request by its approval id. */
function readHistory(
  messages: readonly ModelMessage[],
  toolCallId: string,
): { calls: ToolCallPart[]; requests: Map<string, PostedRequest> } {
  const calls: ToolCallPart[] = [];
  const requests = new Map<string, PostedRequest>();
  for (const { role, content } of messages) {
    if (role !== 'assistant' || typeof content === 'string') continue;
    const callsBeside: ToolCallPart[] = [];
    for (const part of content) {
      if (part.type === 'tool-approval-request') requests.set(part.approvalId, { part, callsBeside });
      if (part.type !== 'tool-call' || part.toolCallId !== toolCallId) continue;
      calls.push(part);
      callsBeside.push(part);
    }
  }
  return { calls, requests };
}
