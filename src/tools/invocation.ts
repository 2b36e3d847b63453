import type { AiOrigin } from '../core/contracts/context.js';
import type { MediatorError } from '../core/contracts/errors.js';
import type { Transport } from '../core/pipeline/transport.js';
import type { ToolsOptions } from './options.js';

/** For whom a model acts, in which chat, and who approves its calls. */
export interface Actor extends Pick<ToolsOptions, 'caller' | 'values' | 'approve'> {
  readonly session?: string | undefined;
}

/** What an adapter knows of a tool call, beside its arguments. */
export interface Invocation extends Pick<Transport, 'spendApproval' | 'askApproval'> {
  readonly via: AiOrigin['via'];
  readonly toolCallId: string;
  readonly actor: Actor;
  readonly signal?: AbortSignal | undefined;
  /** Refuses the call from inside the pipeline, where observers see it. */
  readonly refusal?: MediatorError | undefined;
}
