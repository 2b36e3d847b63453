import type { Answers } from '../chat/conversation/begin.js';
import type { Conversation } from '../chat/conversation/create-conversation.js';
import type { ApprovalRequest } from '../chat/turn/events.js';

/** How long a question can be answered. A "yes" that comes later was probably said to someone else. */
const OPEN_MS = 30_000;

/** Takes a conversation's waiting calls one at a time, and remembers which the person has been asked about. */
export class Questions {
  readonly #conversation: Conversation;
  readonly #answers = new Map<string, Answers[string]>();
  #asked: { readonly id: string; readonly at: number } | undefined;

  constructor(conversation: Conversation) {
    this.#conversation = conversation;
  }

  /** The first waiting call that has no answer yet. */
  get next(): ApprovalRequest | undefined {
    return this.#conversation.approvals.find(({ id }) => !this.#answers.has(id));
  }

  /** The call that an answer given now would be about: it was asked just before, and still waits. */
  get open(): ApprovalRequest | undefined {
    const { next } = this;
    const asked = this.#asked;
    return asked && asked.id === next?.id && Date.now() - asked.at <= OPEN_MS ? next : undefined;
  }

  /** Opens the question about a call, once all of it has been played or shown. */
  markAsked({ id }: ApprovalRequest): void {
    this.#asked = { id, at: Date.now() };
  }

  /** Notes an answer. After the last, it returns them all, since a conversation takes them together. */
  answer({ id }: ApprovalRequest, answer: Answers[string]): Answers | undefined {
    this.#answers.set(id, answer);
    if (this.next) return undefined;
    const answers = Object.fromEntries(this.#answers);
    this.reset();
    return answers;
  }

  /** Forgets what was asked and answered, so that the questions begin again. */
  reset(): void {
    this.#answers.clear();
    this.#asked = undefined;
  }
}
