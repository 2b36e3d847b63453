import type { ModelMessage } from 'ai';
import type { AlwaysApproved } from '../../tools/approval/always-approved.js';
import type { ApprovalRequest, ConversationStatus, TurnEvent } from '../turn/events.js';
import { loadTurns } from '../turn/load.js';
import { withoutStamp } from '../turn/stamp.js';
import { toUserMessage, type UserInput } from '../turn/user-message.js';
import { alwaysInHistory } from './always.js';
import { type Answers, beginWithAnswers, beginWithMessage } from './begin.js';
import { type ConversationOptions, toSetup } from './options.js';
import type { Reply } from './reply.js';
import { toolsOf } from './tools.js';
import { type TurnOptions, TurnTaker } from './turn-taker.js';

/** A chat with a model that has a mediator's tools. */
export interface Conversation {
  readonly id: string;
  readonly status: ConversationStatus;
  /** The calls that wait for `answer`. */
  readonly approvals: readonly ApprovalRequest[];
  /** The contracts that a person has answered with `always`. Change them between turns. */
  readonly alwaysApproved: AlwaysApproved;
  /** Sends the user's message, as text or `{ text, files }`. It declines any call that still waits for approval. */
  send(message: UserInput, options?: TurnOptions): Reply;
  /** Gives an answer for each of `approvals`, by its id, and lets the turn go on. */
  answer(answers: Answers, options?: TurnOptions): Reply;
  /** Calls the listener with each event of every turn that this object runs. Returns the function that stops it. */
  on(listener: (event: TurnEvent) => void): () => void;
  /** Everything that is stored, untrimmed, in the AI SDK's form. */
  messages(): Promise<ModelMessage[]>;
}

/** Begins a conversation, or takes up a stored one where it stopped, with any approvals that it waits for. */
export async function createConversation(options: ConversationOptions): Promise<Conversation> {
  const setup = toSetup('createConversation', options);
  const [latest] = await loadTurns(setup, 1);
  // A mistake in the tools' options is thrown now, and not in the first turn.
  toolsOf(setup);
  const turns = new TurnTaker(setup, latest?.approvals ?? []);
  return {
    id: setup.id,
    alwaysApproved: alwaysInHistory(setup),
    get status() {
      return turns.status;
    },
    get approvals() {
      return turns.approvals;
    },
    send: (input, turnOptions) =>
      turns.take((start) => beginWithMessage(start, toUserMessage(input)), turnOptions),
    answer: (answers, turnOptions) => turns.take((start) => beginWithAnswers(start, answers), turnOptions),
    on: (listener) => turns.on(listener),
    messages: async () => (await loadTurns(setup)).flatMap(({ messages }) => messages.map(withoutStamp)),
  };
}
