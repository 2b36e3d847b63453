import type { CallOptions } from '../contracts/context.js';
import type { CallContext } from './call-context.js';

/** The call that a new one is nested in, if any, and the options that it starts with. */
export interface Placement {
  readonly parent: CallContext | undefined;
  readonly options: CallOptions | undefined;
}

/**
 * Places a call that is made while another is ambient. It is nested, with two exceptions. A timer that
 * outlives its handler keeps only the origin and the caller. The clients of a server that a handler
 * started must not become that handler's caller.
 */
export function placeUnder(ambient: CallContext, options: CallOptions | undefined): Placement {
  const given = options?.origin;
  const isClient = given?.kind === 'http' || (given?.kind === 'ai' && given.via === 'mcp');
  if (!isClient && !ambient.call.root.hasEnded) return { options, parent: ambient };
  const origin = given?.kind === 'ai' || (isClient && ambient.origin.kind !== 'ai') ? given : ambient.origin;
  const caller = options?.caller ?? (isClient ? undefined : ambient.caller);
  return { options: { ...options, origin, caller }, parent: undefined };
}
