import type { Answer } from '../../core/contracts/answer.js';
import { MediatorError } from '../../core/contracts/errors.js';
import type { Tool } from '../tool.js';

/** What a person is asked: may this tool run with these arguments? */
export interface Question {
  readonly tool: Tool;
  readonly toolCallId: string;
  /** The arguments as they are shown: repaired, as JSON. */
  readonly input: unknown;
  /** Why it is asked, when there is more to say than that the tool needs approval. */
  readonly reason?: string | undefined;
}

/** A person's answer, as a client sent it back. */
export interface PostedAnswer {
  readonly id: string;
  /** It carries a signature, which has been verified if the server has a secret. */
  readonly isSigned: boolean;
}

/** What the server remembers of approvals whose answer comes in a later request. It decides whether a yes counts. */
export interface ApprovalRecord {
  /** Records a question. If it rejects, the question must not be put. */
  ask(question: Question): Promise<void>;
  /**
   * Uses up a question, and resolves to its answer. It rejects unless the answer counts, and of any number of
   * copies only one does.
   */
  spend(question: Question, answer: PostedAnswer): Promise<Answer>;
}

/** The refusal of a second use. The first may have failed or still be running, so no outcome is claimed. */
export function alreadyUsed({ tool }: Question): MediatorError {
  return new MediatorError(
    'approval_required',
    `This approval of ${tool.contract.name} has been used already, so nothing ran now. The earlier attempt may or may not have taken effect: check before you report an outcome or try again.`,
  );
}

/** The refusal of an answer to a question that the server has no record of. */
export function neverAsked({ tool }: Question): MediatorError {
  return new MediatorError(
    'approval_required',
    `${tool.contract.name} did not run: its approval has expired or is for another call. Call the tool again to ask again.`,
  );
}

/** The refusal of a call that cannot be told from another, because the provider gave both one id. */
export function sharedCallId({ tool }: Question): MediatorError {
  return new MediatorError(
    'approval_required',
    `${tool.contract.name} did not run: several calls share its id, so a person cannot approve it alone. Make the calls again, one at a time.`,
  );
}
