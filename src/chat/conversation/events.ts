/** What a conversation is doing. */
export type ConversationStatus = 'idle' | 'thinking' | 'calling-tool' | 'awaiting-approval' | 'responding';

/** A tool call that waits for a person's answer. */
export interface ApprovalRequest {
  /** The key for `answer`. Unlike a tool call id, it is never the provider's choice. */
  readonly id: string;
  readonly toolCallId: string;
  readonly toolName: string;
  /** The arguments, repaired, as JSON. */
  readonly input: unknown;
}

/** How a tool call stands. */
export interface ToolCallDetails {
  /** Unique in the conversation, and the same as `ctx.origin.toolCallId`. */
  readonly toolCallId: string;
  readonly toolName: string;
  readonly input: unknown;
  readonly state: 'awaiting-approval' | 'running' | 'done' | 'failed' | 'declined';
  /** The whole result, as JSON. While a stream runs, its items so far. */
  readonly output?: unknown;
  /** What the model was told of a failed call. */
  readonly error?: string;
  /** How long it ran, once it has ended. */
  readonly durationMs?: number;
}

/** One thing that happened in a turn. */
export type ConversationEvent =
  | { readonly type: 'status'; readonly status: ConversationStatus }
  | { readonly type: 'text'; readonly text: string }
  | ({ readonly type: 'tool' } & ToolCallDetails);

/** Hands an event to whoever reads the turn. */
export type Emit = (event: ConversationEvent) => void;
