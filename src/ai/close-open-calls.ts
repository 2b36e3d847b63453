import { type DynamicToolUIPart, isToolUIPart, type ToolUIPart, type UIMessage } from 'ai';

type ToolPart = ToolUIPart | DynamicToolUIPart;

/** What the model reads of a call whose approval the user passed over. */
export const UNANSWERED = 'The user wrote a new message and did not approve this call. It did not run.';
const INTERRUPTED = 'The turn ended before this call had a result. It may or may not have taken effect.';
/** Closes a turn that broke off. Stored turns are recognized by this text, so it must not change. */
export const UNFINISHED = '[This turn ended before the reply was finished.]';

/**
 * Gives a result to each call that a `useChat` history left open, by a stop or by a message in place of an answer.
 * The SDK refuses such a history on every later turn. Pass what this returns to `convertToModelMessages`.
 */
export function closeOpenCalls<Message extends UIMessage>(messages: readonly Message[]): Message[] {
  // The last message holds the answers that are yet to be acted on.
  return messages.map((message, index) => (index === messages.length - 1 ? message : closeMessage(message)));
}

function closeMessage<Message extends UIMessage>(message: Message): Message {
  const parts = message.parts.map((part) => (isToolUIPart(part) ? closeCall(part) : part));
  if (parts.every((part, index) => part === message.parts[index])) return message;
  // Some providers want a reply between a result and the next user message.
  return { ...message, parts: [...parts, { type: 'step-start' }, { type: 'text', text: UNFINISHED }] };
}

function closeCall(part: ToolPart): ToolPart {
  // Only a provider can write the result of its own tool.
  if (part.providerExecuted) return part;
  switch (part.state) {
    case 'approval-requested':
      return failed(part, UNANSWERED);
    case 'approval-responded':
      return part.approval.approved
        ? failed(part, INTERRUPTED)
        : ({ ...part, state: 'output-denied' } as ToolPart);
    case 'input-available':
      return failed(part, INTERRUPTED);
    case 'output-available':
      return part.preliminary ? failed(part, INTERRUPTED) : part;
    default:
      return part;
  }
}

function failed(part: ToolPart, errorText: string): ToolPart {
  return { ...part, state: 'output-error', errorText, output: undefined, approval: undefined } as ToolPart;
}
