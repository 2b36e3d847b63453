import type { CallContext } from './call-context.js';
import type { CallRequest } from './dispatcher.js';

/**
 * Nests a call on the mediator in the ambient call, which is the one that `AsyncLocalStorage` says is running.
 * Two kinds stay top-level. A call from a timer that outlived its handler keeps only the origin and caller.
 * A call from the client of a server that a handler started must not get that handler's caller.
 */
export function nestInAmbient(ambient: CallContext, request: CallRequest): CallRequest {
  const { options } = request;
  const given = options?.origin;
  const isClient = given?.kind === 'http' || (given?.kind === 'ai' && given.via === 'mcp');
  if (!isClient && !ambient.call.root.hasEnded) return { ...request, parent: ambient };
  const origin = given?.kind === 'ai' || (isClient && ambient.origin.kind !== 'ai') ? given : ambient.origin;
  const caller = options?.caller ?? (isClient ? undefined : ambient.caller);
  return { ...request, options: { ...options, origin, caller } };
}
