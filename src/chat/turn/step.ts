import type { AssistantContent, ModelMessage, ToolCallPart, ToolResultPart } from 'ai';
import { isRecord } from '../../core/setup/is-record.js';
import { wellFormed } from '../../schema/json/to-json.js';
import { asText } from '../../schema/json/values.js';
import { acceptedName } from '../../schema/shape/portable-names.js';
import type { ApprovalRequest } from './events.js';
import { type Stamp, stampOf, stampOptions } from './stamp.js';

/** One part of a model's response. */
export type Part = Exclude<AssistantContent, string>[number];
/** A call's result, as the model reads it. */
export type Output = ToolResultPart['output'];

/** What the model reads of a call that never started. */
export const NOT_RUN = 'The turn ended before this call began. It did not run.';
/** What the model reads of a call whose end nobody saw. */
export const INTERRUPTED = 'The turn ended while this call was running. It may or may not have taken effect.';

/** A result as text, without its files. */
export function textOf(output: Output): string {
  if (output.type === 'execution-denied') return output.reason ?? '';
  if (output.type === 'content')
    return output.value.map((part) => ('text' in part ? part.text : '')).join('');
  return asText(output.value);
}

/** One response of the model, and the results of its calls. They are stored and trimmed together. */
export class Step {
  content: Part[] = [];
  readonly results: Map<string, Output> = new Map();
  /** False until the model's response is known to have arrived in full. */
  isWhole = false;
  stamp: Stamp | undefined;

  /** The steps that these messages hold. */
  static from(messages: readonly ModelMessage[]): Step[] {
    const steps: Step[] = [];
    for (const message of messages) {
      if (message.role === 'assistant') steps.push(new Step());
      steps.at(-1)?.adopt(message);
    }
    return steps;
  }

  get calls(): ToolCallPart[] {
    return this.content.filter((part) => part.type === 'tool-call').filter((call) => !call.providerExecuted);
  }

  /** The calls that still wait for a person. */
  get approvals(): ApprovalRequest[] {
    return this.content
      .filter((part) => part.type === 'tool-approval-request')
      .flatMap(({ approvalId, toolCallId }) => {
        const call = this.calls.find((each) => each.toolCallId === toolCallId);
        if (!call || this.results.has(toolCallId)) return [];
        return { id: approvalId, toolCallId, toolName: call.toolName, input: call.input };
      });
  }

  /** Takes over one of the SDK's messages for this step. A result that is known already stays. */
  adopt(message: ModelMessage): void {
    const { role, content } = message;
    if (role === 'assistant') {
      this.stamp ??= stampOf(message);
      this.content = typeof content === 'string' ? [{ type: 'text', text: content }] : content;
      this.isWhole = true;
    }
    if (role !== 'tool') return;
    for (const part of content) {
      if (part.type === 'tool-result' && !this.results.has(part.toolCallId))
        this.results.set(part.toolCallId, part.output);
    }
  }

  /** Messages that providers accept: each call has a result, unless it is left waiting for approval. */
  toMessages(leavesWaiting: boolean): ModelMessage[] {
    const waiting = new Set(leavesWaiting ? this.approvals.map(({ toolCallId }) => toolCallId) : []);
    const content = this.content.flatMap((part) =>
      this.isWhole ? acceptable(part, waiting) : textOnly(part),
    );
    // Reasoning is refused without the text or call that it led to.
    if (content.every(({ type }) => type === 'reasoning')) return [];
    const results = (this.isWhole ? this.calls : [])
      .filter(({ toolCallId }) => !waiting.has(toolCallId))
      .map(
        ({ toolCallId, toolName }): ToolResultPart => ({
          type: 'tool-result',
          toolCallId,
          toolName: acceptedName(toolName),
          output: this.results.get(toolCallId) ?? { type: 'error-text', value: NOT_RUN },
        }),
      );
    const response: ModelMessage = { role: 'assistant', content };
    if (this.stamp) response.providerOptions = stampOptions(this.stamp);
    return results.length > 0 ? [response, { role: 'tool', content: results }] : [response];
  }
}

/** Providers refuse some of what their own models write, such as empty text. This drops or corrects it. */
function acceptable(part: Part, waiting: ReadonlySet<string>): Part[] {
  if (part.type === 'text') return part.text.trim() || part.providerOptions ? [part] : [];
  if (part.type === 'tool-approval-request') return waiting.has(part.toolCallId) ? [part] : [];
  if (part.type !== 'tool-call' || part.providerExecuted || waiting.has(part.toolCallId)) return [part];
  return [{ ...part, toolName: acceptedName(part.toolName), input: isRecord(part.input) ? part.input : {} }];
}

/** Only text is kept of a response that broke off: none of its calls ran, and the provider kept none of its ids. */
function textOnly(part: Part): Part[] {
  return part.type === 'text' && part.text.trim() ? [{ type: 'text', text: wellFormed(part.text) }] : [];
}
