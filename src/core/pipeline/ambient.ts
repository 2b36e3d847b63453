import type { CallContext } from './call-context.js';
import type { CallRequest } from './dispatcher.js';

/** Nests a call on the mediator in the ambient call: the one that `AsyncLocalStorage` says is running. */
export function nestInAmbient(ambient: CallContext, request: CallRequest): CallRequest {
  const { options } = request;
  const given = options?.origin;
  const isFromClient = given?.kind === 'http' || (given?.kind === 'ai' && given.via === 'mcp');

  // A server that a handler started runs in that handler's async context. Its clients must not get that caller.
  if (isFromClient) {
    const origin = given.kind === 'http' && ambient.origin.kind === 'ai' ? ambient.origin : given;
    return { ...request, options: { ...options, origin } };
  }
  // A timer that outlived its handler starts a top-level call, which keeps only the origin and the caller.
  if (ambient.call.root.hasEnded) {
    const origin = given?.kind === 'ai' ? given : ambient.origin;
    return { ...request, options: { ...options, origin, caller: options?.caller ?? ambient.caller } };
  }
  return { ...request, parent: ambient };
}
