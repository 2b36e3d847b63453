import type { ModelMessage } from 'ai';
import type { Caller } from '../../core/contracts/context.js';
import { MediatorError } from '../../core/contracts/errors.js';
import type { History, StoredTurn } from '../../stores/history.js';
import type { ApprovalRequest } from './events.js';
import { Step } from './step.js';
import { transcriptOf } from './transcript.js';

const VERSION = 1;
const UNFINISHED = '[This turn ended before the reply was finished.]';

/** Which conversation a turn belongs to, and where that is kept. */
export interface Home {
  readonly history: History;
  readonly caller: Caller | undefined;
  readonly id: string;
}

/** The messages of a stored turn. */
function messagesOf({ data }: StoredTurn): ModelMessage[] {
  const { version, messages } = JSON.parse(data);
  if (version === VERSION) return messages;
  throw new Error(
    `This conversation is stored in format ${version}, and this version of tool-mediator reads format ${VERSION}. Upgrade it.`,
  );
}

/** One user message and the steps that follow it. Whenever it is saved, providers accept what is saved. */
export class Turn {
  readonly number: number;
  readonly steps: Step[];
  /** Unfinished until it has a whole reply or waits for a person. One that breaks off stays so. */
  state: 'unfinished' | 'waiting' | 'finished' = 'unfinished';
  readonly #home: Home;
  readonly #question: ModelMessage[];
  #at = new Date();
  #revision = 0;
  #saving: Promise<unknown> = Promise.resolve();

  constructor(home: Home, number: number, messages: readonly ModelMessage[]) {
    this.#home = home;
    this.number = number;
    this.#question = messages.slice(0, 1);
    this.steps = Step.from(messages);
  }

  static restore(home: Home, stored: StoredTurn): Turn {
    const turn = new Turn(home, stored.number, messagesOf(stored));
    turn.#at = stored.at;
    turn.#revision = stored.revision;
    turn.state = turn.steps.at(-1)?.approvals.length ? 'waiting' : 'finished';
    return turn;
  }

  /** The calls that wait for a person's answer. */
  get approvals(): ApprovalRequest[] {
    return (this.state === 'waiting' && this.steps.at(-1)?.approvals) || [];
  }

  /** The messages so far, for the model to go on from. */
  get prompt(): ModelMessage[] {
    const waiting = this.state === 'waiting' ? this.steps.at(-1) : undefined;
    return [...this.#question, ...this.steps.flatMap((step) => step.toMessages(step === waiting))];
  }

  /** The messages so far, for a user message to follow. */
  get messages(): ModelMessage[] {
    const { prompt, state } = this;
    const last = prompt.at(-1);
    const hasReply = last?.role === 'assistant';
    if (state === 'waiting' || (state === 'finished' && hasReply)) return prompt;
    // Some providers want the roles to alternate, and any model would take an open request as still wanted.
    const said = hasReply && typeof last.content !== 'string' ? last.content : [];
    const closing: ModelMessage = {
      role: 'assistant',
      content: [...said, { type: 'text', text: UNFINISHED }],
    };
    return [...(hasReply ? prompt.slice(0, -1) : prompt), closing];
  }

  /** Stores the turn as it stands, after any save that is under way. */
  save(): Promise<void> {
    const saving = this.#saving.then(() => this.#write());
    this.#saving = saving.catch(() => {});
    return saving;
  }

  async #write(): Promise<void> {
    const { history, caller, id } = this.#home;
    const { messages, number } = this;
    const isSaved = await history.save(caller, {
      conversation: id,
      number,
      revision: this.#revision + 1,
      at: this.#at,
      text: transcriptOf(messages),
      data: JSON.stringify({ version: VERSION, messages }),
    });
    if (!isSaved) throw new MediatorError('conflict', 'This conversation was changed or deleted elsewhere.');
    this.#revision++;
  }
}
