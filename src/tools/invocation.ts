import type { AiOrigin } from '../core/contracts/context.js';
import type { MediatorError } from '../core/contracts/errors.js';
import type { Transport } from '../core/pipeline/transport.js';
import type { AlwaysApproved } from './approval/always-approved.js';
import type { Evidence } from './known/evidence.js';
import type { ToolsOptions } from './options.js';

/** For whom a model acts, in which chat, and who approves its calls. */
export interface Actor extends Pick<ToolsOptions, 'caller' | 'values' | 'approve' | 'userText'> {
  readonly session?: string | undefined;
  readonly always?: AlwaysApproved | undefined;
}

/** What an adapter knows of a tool call, beside its arguments. */
export interface Invocation extends Pick<Transport, 'spendApproval' | 'askApproval'> {
  readonly via: AiOrigin['via'];
  readonly toolCallId: string;
  readonly actor: Actor;
  readonly signal?: AbortSignal | undefined;
  /** What the adapter can see of the chat, newest first, for `unlessKnown`. It is read once for each value. */
  readonly evidence?: (() => Promise<Iterable<Evidence>>) | undefined;
  /** Refuses the call from inside the pipeline, where observers see it. */
  readonly refusal?: MediatorError | undefined;
}
