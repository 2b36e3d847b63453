import type { UIMessageChunk } from 'ai';
import { sdkToolSearch } from '../../ai/sdk.js';
import type { ApprovalRequest, ToolCallDetails, TurnEvent, TurnSummary } from '../turn/events.js';
import { textOf } from '../turn/step.js';
import type { Turn } from '../turn/turn.js';
import { outputFor, replyId } from './to-ui-messages.js';

type Prose = 'text' | 'reasoning';

/** Writes a turn's events as the chunks from which `useChat` builds its assistant message. */
export class UiStream {
  readonly chunks: ReadableStream<UIMessageChunk>;
  #controller: ReadableStreamDefaultController<UIMessageChunk> | undefined;
  /** The arguments that the client's message shows, as JSON, by tool call id. */
  readonly #shownInputs = new Map<string, string>();
  #openProse: { type: Prose; id: string } | undefined;
  #proseCount = 0;
  #isInStep = false;

  /** `onCancel` is called if the client goes away. */
  constructor(onCancel: () => void) {
    this.chunks = new ReadableStream({
      start: (controller) => {
        this.#controller = controller;
      },
      cancel: () => {
        this.#controller = undefined;
        onCancel();
      },
    });
  }

  /** Starts a new message, with any calls that the turn has taken over from the turns that it replaces. */
  startReply(turn: Turn): void {
    this.#send({ type: 'start', messageId: replyId(turn) });
    for (const { content, calls, results } of turn.steps) {
      this.write({ type: 'step' });
      for (const part of content) if (part.type === 'text') this.write(part);
      for (const { toolCallId, toolName, input } of calls) {
        const result = results.get(toolCallId);
        const call = { toolCallId, toolName, input };
        if (result?.type.startsWith('error'))
          this.#writeCall({ ...call, state: 'failed', error: textOf(result) });
        else if (result)
          this.#writeCall({ ...call, state: 'done', output: outputFor(toolCallId, result, turn) });
      }
    }
  }

  /** Goes on with the message whose approvals the client has answered. */
  continueReply(turn: Turn): void {
    this.#send({ type: 'start' });
    for (const [toolCallId, result] of turn.steps.at(-1)?.results ?? [])
      if (result.type === 'execution-denied') this.#send({ type: 'tool-output-denied', toolCallId });
    for (const { toolCallId, input } of turn.steps.at(-1)?.calls ?? [])
      this.#shownInputs.set(toolCallId, JSON.stringify(input ?? {}));
  }

  write(event: TurnEvent): void {
    switch (event.type) {
      case 'step':
        this.#endStep();
        this.#isInStep = true;
        this.#send({ type: 'start-step' });
        break;
      case 'text':
      case 'reasoning':
        this.#writeProse(event.type, event.text);
        break;
      case 'tool':
        this.#writeCall(event);
        break;
      case 'file':
        this.#send({
          type: 'file',
          mediaType: event.mediaType,
          url: `data:${event.mediaType};base64,${event.data}`,
        });
        break;
      case 'source':
        this.#send({ type: 'source-url', sourceId: event.url, url: event.url, title: event.title });
        break;
    }
  }

  /** Ends the stream. The questions come last, so that nobody answers one before it has been stored. */
  finish(approvals: readonly ApprovalRequest[], { finishReason }: TurnSummary): void {
    for (const { id, toolCallId, reason } of approvals) {
      // AI SDK 6 has no field for the reason.
      const why = reason && sdkToolSearch() ? { reason } : {};
      this.#send({ type: 'tool-approval-request', approvalId: id, toolCallId, ...why });
    }
    this.#close({ type: 'finish', finishReason: finishReason === 'aborted' ? 'other' : finishReason });
  }

  /** Ends the stream with an error that the client may read. */
  fail(errorText: string): void {
    this.#close({ type: 'error', errorText });
  }

  #writeProse(type: Prose, delta: string): void {
    if (this.#openProse?.type !== type) {
      this.#endProse();
      this.#openProse = { type, id: String(this.#proseCount++) };
      this.#send({ type: `${type}-start`, id: this.#openProse.id });
    }
    this.#send({ type: `${type}-delta`, id: this.#openProse.id, delta });
  }

  #writeCall(call: ToolCallDetails): void {
    const { toolCallId, toolName, input, state, output, providerExecuted } = call;
    // A call is sent once, and again if a person has edited it.
    const json = JSON.stringify(input ?? {});
    if (this.#shownInputs.get(toolCallId) !== json) {
      this.#shownInputs.set(toolCallId, json);
      this.#endProse();
      this.#send({
        type: 'tool-input-available',
        toolCallId,
        toolName,
        input: input ?? {},
        providerExecuted,
      });
    }
    if (state === 'failed')
      this.#send({ type: 'tool-output-error', toolCallId, errorText: call.error ?? '' });
    if (state === 'done') this.#send({ type: 'tool-output-available', toolCallId, output: output ?? null });
    if (state === 'running' && output !== undefined)
      this.#send({ type: 'tool-output-available', toolCallId, output, preliminary: true });
  }

  #endProse(): void {
    if (this.#openProse) this.#send({ type: `${this.#openProse.type}-end`, id: this.#openProse.id });
    this.#openProse = undefined;
  }

  #endStep(): void {
    this.#endProse();
    if (this.#isInStep) this.#send({ type: 'finish-step' });
  }

  #close(last: UIMessageChunk): void {
    this.#endStep();
    this.#send(last);
    this.#controller?.close();
    this.#controller = undefined;
  }

  #send(chunk: UIMessageChunk): void {
    this.#controller?.enqueue(chunk);
  }
}
