import type { FinishReason } from 'ai';
import type { ModelFile } from '../../core/contracts/contract.js';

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
  /** Why the person is asked, when there is more to say than that the tool needs approval. */
  readonly reason?: string;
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
  /** Why a call waits for approval, as in `ApprovalRequest`. */
  readonly reason?: string;
  /** The provider ran this call itself, as it does with its own web search. */
  readonly providerExecuted?: boolean;
  /** How long it ran, once it has ended. */
  readonly durationMs?: number;
}

/** What a loop over a reply yields. */
export type ConversationEvent =
  | { readonly type: 'status'; readonly status: ConversationStatus }
  | { readonly type: 'text'; readonly text: string }
  | ({ readonly type: 'tool' } & ToolCallDetails);

/** How a `send` or an `answer` ended, and what it cost. */
export interface TurnSummary {
  /**
   * Why the model's last response ended. `'length'` and `'content-filter'` mean that the reply is cut short,
   * and `'tool-calls'` that calls wait for approval or that `maxSteps` was reached.
   */
  readonly finishReason: FinishReason | 'aborted';
  /** How many responses the model finished. */
  readonly steps: number;
  /** The tokens of those responses, as the provider counted them. */
  readonly usage: {
    readonly inputTokens: number;
    /** The part of `inputTokens` that the provider read from its cache. */
    readonly cachedInputTokens: number;
    readonly outputTokens: number;
    readonly totalTokens: number;
  };
}

/** What `on` hears: a reply's events, and the finer ones that a chat UI or a log may want. */
export type TurnEvent =
  | ConversationEvent
  /** The model begins another response. */
  | { readonly type: 'step' }
  | { readonly type: 'reasoning'; readonly text: string }
  /** A file that the model made. */
  | ({ readonly type: 'file' } & ModelFile)
  /** A web page that a provider's tool used. */
  | { readonly type: 'source'; readonly url: string; readonly title?: string | undefined }
  | ({ readonly type: 'finish' } & TurnSummary);

/** Hands an event to whoever follows the turn. */
export type Emit = (event: TurnEvent) => void;
