import type { ModelMessage, ToolCallPart, UIMessage } from 'ai';
import { type Output, type Part, Step, textOf } from '../turn/step.js';
import type { Turn } from '../turn/turn.js';
import { base64Of } from '../turn/user-message.js';

type UiPart = UIMessage['parts'][number];

/** The id of a turn's user message. A turn that no chat UI began has none stored. */
export function userMessageId({ details, number }: Turn): string {
  return details.messageId ?? `turn-${number}`;
}

/** The id of the one assistant message that holds all of a turn's steps. */
export function replyId(turn: Turn): string {
  return `${userMessageId(turn)}-reply`;
}

/** A stored turn as `useChat` holds it. Providers' signatures and ids stay on the server. */
export function toUiMessages(turn: Turn): UIMessage[] {
  const { messages } = turn;
  const parts = Step.from(messages).flatMap((step): UiPart[] => [
    { type: 'step-start' },
    ...step.content.flatMap((part) =>
      part.type === 'tool-call' ? toolPart(part, step, turn) : plainPart(part),
    ),
  ]);
  return [
    { id: userMessageId(turn), role: 'user', parts: userParts(messages[0]) },
    { id: replyId(turn), role: 'assistant', parts },
  ];
}

/** A result as a UI shows it: whole, where the turn has kept that, or else the model's copy. */
export function outputFor(toolCallId: string, result: Output, { details }: Turn): unknown {
  const kept = details.outputs?.find(([id]) => id === toolCallId);
  if (kept) return kept[1];
  return result.type === 'json' ? result.value : textOf(result);
}

function userParts(message: ModelMessage | undefined): UiPart[] {
  const content = message?.role === 'user' ? message.content : [];
  if (typeof content === 'string') return [{ type: 'text', text: content }];
  return content.flatMap((part) => (part.type === 'image' ? [] : plainPart(part)));
}

function plainPart(part: Part): UiPart[] {
  if (part.type === 'text' || part.type === 'reasoning')
    return part.text ? [{ type: part.type, text: part.text, state: 'done' }] : [];
  const base64 = part.type === 'file' && base64Of(part.data);
  if (!base64) return [];
  const { mediaType, filename } = part;
  return [{ type: 'file', mediaType, filename, url: `data:${mediaType};base64,${base64}` }];
}

function toolPart(
  { toolCallId, toolName, input, providerExecuted }: ToolCallPart,
  step: Step,
  turn: Turn,
): UiPart {
  const call = { type: `tool-${toolName}`, toolCallId, input, providerExecuted } as const;
  const waiting = turn.approvals.find((each) => each.toolCallId === toolCallId);
  if (waiting) {
    const approval = { id: waiting.id, requestReason: waiting.reason };
    return { ...call, state: 'approval-requested', approval };
  }
  const result = step.results.get(toolCallId) ?? providerResult(toolCallId, step);
  if (!result) return { ...call, state: 'input-available' };
  if (result.type === 'execution-denied')
    return { ...call, state: 'output-denied', approval: { id: toolCallId, approved: false } };
  if (result.type.startsWith('error')) return { ...call, state: 'output-error', errorText: textOf(result) };
  return { ...call, state: 'output-available', output: outputFor(toolCallId, result, turn) };
}

/** The result of a provider's own tool is part of the response. */
function providerResult(toolCallId: string, { content }: Step): Output | undefined {
  const results = content.filter((part) => part.type === 'tool-result');
  return results.find((part) => part.toolCallId === toolCallId)?.output;
}
