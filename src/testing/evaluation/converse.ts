import { createConversation } from '../../chat/conversation/create-conversation.js';
import type { ConversationOptions } from '../../chat/conversation/options.js';
import type { ApprovalRequest, TurnSummary } from '../../chat/turn/events.js';
import type { UserInput } from '../../chat/turn/user-message.js';
import { anySignal } from '../../core/async/any-signal.js';
import { untilAborted } from '../../core/async/until-aborted.js';
import type { PendingCall } from '../../tools/options.js';
import { CallLog, type MadeCalls } from './call-log.js';
import { messageOf } from './judge.js';
import { type Cost, totalCost } from './report.js';

/** The calls, replies and cost of a trial's conversation. */
export interface Transcript extends Cost, MadeCalls {
  readonly replies: string[];
  /** Why it ended early, if it did. The model is at fault for running out of steps, and not for an outage. */
  readonly interruption?: { readonly message: string; readonly isModelAtFault: boolean } | undefined;
}

/** Bounds a model that asks for approval again after every answer. `maxSteps` starts anew with each one. */
const MAX_APPROVAL_ROUNDS = 20;

/** Says each message in turn to a new conversation. It rejects only if the conversation cannot be made. */
export async function converse(
  options: ConversationOptions,
  messages: readonly UserInput[],
  stop: AbortSignal,
): Promise<Transcript> {
  const { approve: ask = () => true, values = [], caller } = options;
  const failure = new AbortController();
  const signal = anySignal(stop, failure.signal);

  /** A failure here ends the trial. The model would take it for a no, and a case with no effects would pass. */
  async function approve(call: PendingCall) {
    try {
      return await untilAborted(signal, () => ask(call));
    } catch (cause) {
      signal.throwIfAborted();
      failure.abort(new Error(`"approve" failed: ${messageOf(cause)}`, { cause }));
      throw failure.signal.reason;
    }
  }

  const log = new CallLog(options.mediator);
  const chat = await createConversation({ ...options, approve, values: [...values, log.value] });
  const summaries: TurnSummary[] = [];
  chat.on((event) => {
    if (event.type === 'tool') log.add(event);
    if (event.type === 'finish') summaries.push(event);
  });

  /** The mediator's tools ask `approve` by themselves. Only those of the option `tools` end a turn to ask. */
  async function answerTo({ id, toolName, toolCallId, input }: ApprovalRequest) {
    const origin = { kind: 'ai', via: 'ai-sdk', toolName, toolCallId, session: chat.id } as const;
    return [
      id,
      await approve({ id, contract: toolName, input, rawInput: input, origin, caller, signal }),
    ] as const;
  }

  async function replyTo(message: UserInput): Promise<string> {
    const texts = [await chat.send(message, { signal })];
    while (chat.approvals.length > 0) {
      if (texts.length > MAX_APPROVAL_ROUNDS)
        throw new Error(`The model was still asking for approval after ${MAX_APPROVAL_ROUNDS} answers.`);
      const answers = Object.fromEntries(await Promise.all(chat.approvals.map(answerTo)));
      texts.push(await chat.answer(answers, { signal }));
    }
    return texts.filter(Boolean).join('\n\n');
  }

  const replies: string[] = [];
  let interruption: Transcript['interruption'];
  try {
    for (const message of messages) replies.push(await replyTo(message));
  } catch (error) {
    const { finishReason = 'error' } = summaries.at(-1) ?? {};
    const isModelAtFault = finishReason !== 'error' && !signal.aborted;
    interruption = { message: messageOf(error), isModelAtFault };
  }
  return { ...log.made, replies, ...totalCost(summaries), interruption };
}
