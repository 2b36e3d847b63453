import type { ModelMessage } from 'ai';
import { MediatorError } from '../../core/contracts/errors.js';
import { anySignal } from '../../core/pipeline/any-signal.js';
import { checkFields } from '../../core/setup/check-options.js';
import { conversationKey, type History } from '../../stores/history.js';
import { type Answers, ask, type Beginning, load, resume, type Stored } from './begin.js';
import type { ApprovalRequest, ConversationStatus, Emit } from './events.js';
import { type ConversationOptions, toSetup } from './options.js';
import { type Reply, toReply } from './reply.js';
import { Run } from './run.js';
import { toolsOf } from './tools.js';
import { trim } from './trim.js';

/** Options of one turn. */
interface TurnOptions {
  /** Stops the turn. What has happened so far stays in the history. */
  readonly signal?: AbortSignal | undefined;
}

/** A chat with a model that has a mediator's tools. */
export interface Conversation {
  readonly id: string;
  readonly status: ConversationStatus;
  /** The calls that wait for `answer`. */
  readonly approvals: readonly ApprovalRequest[];
  /** Sends the user's message. It declines any call that still waits for approval. */
  send(text: string, options?: TurnOptions): Reply;
  /** Gives a yes or a no for each of `approvals`, by its id, and lets the turn go on. */
  answer(answers: Answers, options?: TurnOptions): Reply;
  /** Everything that is stored, untrimmed, in the AI SDK's form. */
  messages(): Promise<ModelMessage[]>;
}

/** The conversations that are in a turn. A server makes a `Conversation` per request, so it is not kept there. */
const busy = new WeakMap<History, Set<string>>();

/** Begins a conversation, or takes up a stored one where it stopped, with any approvals that it waits for. */
export async function createConversation(options: ConversationOptions): Promise<Conversation> {
  const setup = toSetup(options);
  const { history, caller, id } = setup;
  const key = conversationKey(caller, id);
  // A mistake in the tools' options is thrown now, and not in the first turn.
  toolsOf(setup, setup.toolOptions);
  const inTurn = busy.get(history) ?? new Set();
  busy.set(history, inTurn);

  let approvals = (await load(setup, 1)).latest?.approvals ?? [];
  const restingStatus = (): ConversationStatus => (approvals.length > 0 ? 'awaiting-approval' : 'idle');
  let status = restingStatus();

  function takeTurn(
    begin: (stored: Stored, emit: Emit) => Promise<Beginning>,
    turnOptions: TurnOptions = {},
  ): Reply {
    return toReply(async (toReader, left) => {
      checkFields('A turn', turnOptions, { signal: true });
      const { signal } = turnOptions;
      signal?.throwIfAborted();
      if (inTurn.has(key)) {
        throw new MediatorError(
          'conflict',
          'This conversation is in a turn. Wait for it to end, or stop it.',
        );
      }
      inTurn.add(key);
      let isOver = false;
      const emit: Emit = (event) => {
        if (isOver || (event.type === 'status' && event.status === status)) return;
        if (event.type === 'status') status = event.status;
        toReader(event);
      };
      try {
        emit({ type: 'status', status: 'thinking' });
        // Read afresh, because another process may have taken a turn since.
        const stored = await load(setup, setup.maxHistoryTurns + 1);
        approvals = stored.latest?.approvals ?? [];
        const { turn, earlier, prompt, approvedIds } = await begin(stored, emit);
        approvals = [];
        const remembered = earlier.slice(Math.max(0, earlier.length - setup.maxHistoryTurns));
        const trimmed = trim(remembered, setup.maxHistoryChars);
        const text = await new Run(setup, turn, emit, approvedIds).start(
          trimmed,
          prompt,
          anySignal(signal, left),
        );
        approvals = turn.approvals;
        for (const { id: _, ...call } of approvals)
          emit({ type: 'tool', ...call, state: 'awaiting-approval' });
        return text;
      } finally {
        emit({ type: 'status', status: restingStatus() });
        isOver = true;
        inTurn.delete(key);
      }
    });
  }

  return {
    id,
    get status() {
      return status;
    },
    get approvals() {
      return approvals;
    },
    send: (text, turnOptions) => takeTurn((stored, emit) => ask(text, stored, emit), turnOptions),
    answer: (answers, turnOptions) => takeTurn((stored, emit) => resume(answers, stored, emit), turnOptions),
    async messages() {
      const { older, latest } = await load(setup);
      return [...older.flat(), ...(latest?.messages ?? [])];
    },
  };
}
