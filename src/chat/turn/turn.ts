import type { ModelMessage } from 'ai';
import { UNFINISHED } from '../../ai/close-open-calls.js';
import type { Caller } from '../../core/contracts/context.js';
import { MediatorError } from '../../core/contracts/errors.js';
import type { History, StoredTurn } from '../../stores/history.js';
import { sizeOf } from '../../tools/call/truncate.js';
import type { ApprovalRequest } from './events.js';
import { Step } from './step.js';
import { transcriptOf } from './transcript.js';

const VERSION = 1;
const MAX_OUTPUT_CHARS = 250_000;

/** Which conversation a turn belongs to, and where that is kept. */
export interface Address {
  readonly history: History;
  readonly caller: Caller | undefined;
  readonly id: string;
}

/** What is stored with a turn beside its messages. Each field is optional, so adding one needs no new format. */
export interface TurnDetails {
  /** The id that a chat UI gave to the user's message. */
  messageId?: string | undefined;
  /** The number of the first turn that this one replaces. Those after it are replaced too. */
  replaces?: number | undefined;
  /** The number of the first turn that the model reads in this one. */
  readsFrom?: number | undefined;
  /** Tools that had an effect in the replaced turns, so that a person is asked before they run again. */
  confirms?: readonly string[] | undefined;
  /** The contracts that a person has approved for the rest of the conversation. */
  always?: readonly string[] | undefined;
  /** Why a person is asked about a call, by tool call id. */
  reasons?: [toolCallId: string, reason: string][] | undefined;
  /** The whole result of each call of which the model read only a copy, for a chat UI to show again. */
  outputs?: [toolCallId: string, output: unknown][] | undefined;
}

function parse({ data }: StoredTurn): { messages: ModelMessage[]; details: TurnDetails } {
  const { version, messages, ...details } = JSON.parse(data);
  if (version === VERSION) return { messages, details };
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
  readonly details: TurnDetails;
  readonly #address: Address;
  readonly #question: ModelMessage[];
  #at = new Date();
  #revision = 0;
  #saving: Promise<unknown> = Promise.resolve();

  constructor(address: Address, number: number, messages: readonly ModelMessage[], details: TurnDetails) {
    this.#address = address;
    this.number = number;
    this.#question = messages.slice(0, 1);
    this.steps = Step.from(messages);
    this.details = details;
  }

  static restore(address: Address, stored: StoredTurn): Turn {
    const { messages, details } = parse(stored);
    const turn = new Turn(address, stored.number, messages, details);
    turn.#at = stored.at;
    turn.#revision = stored.revision;
    turn.state = turn.steps.at(-1)?.approvals.length ? 'waiting' : 'finished';
    return turn;
  }

  /** The calls that wait for a person's answer. */
  get approvals(): ApprovalRequest[] {
    const waiting = (this.state === 'waiting' && this.steps.at(-1)?.approvals) || [];
    const reasons = new Map(this.details.reasons);
    return waiting.map((call) => {
      const reason = reasons.get(call.toolCallId);
      return reason ? { ...call, reason } : call;
    });
  }

  /** Whether a restored turn was saved without its whole reply: it broke off, or it is still running. */
  get isStoredAsUnfinished(): boolean {
    const last = this.steps.at(-1)?.content.at(-1);
    return last?.type === 'text' && last.text === UNFINISHED;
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
      ...(hasReply && last),
      role: 'assistant',
      content: [...said, { type: 'text', text: UNFINISHED }],
    };
    return [...(hasReply ? prompt.slice(0, -1) : prompt), closing];
  }

  /** Records why a person is asked about a call, after any reason that it has already. */
  explain(toolCallId: string, reason: string): void {
    const reasons = new Map(this.details.reasons);
    const earlier = reasons.get(toolCallId);
    this.details.reasons = [...reasons.set(toolCallId, earlier ? `${earlier} ${reason}` : reason)];
  }

  /** Keeps a call's whole result, unless the model's copy is the same or it is too large to store. */
  keepOutput(toolCallId: string, output: unknown): void {
    const copy = this.steps.findLast(({ results }) => results.has(toolCallId))?.results.get(toolCallId);
    if ((copy && 'value' in copy && copy.value === output) || sizeOf(output) > MAX_OUTPUT_CHARS) return;
    this.details.outputs = [...(this.details.outputs ?? []), [toolCallId, output]];
  }

  /** Stores the turn as it stands, after any save that is under way. */
  save(): Promise<void> {
    const saving = this.#saving.then(() => this.#write());
    this.#saving = saving.catch(() => {});
    return saving;
  }

  async #write(): Promise<void> {
    const { history, caller, id } = this.#address;
    const { messages, number } = this;
    const isSaved = await history.save(caller, {
      conversation: id,
      number,
      revision: this.#revision + 1,
      at: this.#at,
      text: transcriptOf(messages),
      data: JSON.stringify({ version: VERSION, messages, ...this.details }),
    });
    if (!isSaved) throw new MediatorError('conflict', 'This conversation was changed or deleted elsewhere.');
    this.#revision++;
  }
}
