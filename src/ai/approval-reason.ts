import { knownCall } from './side-channels.js';

/**
 * Why a person is asked about a call, when there is more to say than that its tool needs approval. Give it the
 * `toolCall` of a `tool-approval-request` part, on the server that made the request.
 */
export function approvalReason(toolCall: { readonly input: unknown }): string | undefined {
  return knownCall(toolCall.input)?.reason;
}
