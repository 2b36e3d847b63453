import type { ModelMessage, ToolApprovalResponse, UserModelMessage } from 'ai';
import { MediatorError } from '../../core/contracts/errors.js';
import type { ApprovalRequest, Emit } from '../turn/events.js';
import { type Address, Turn, type TurnDetails } from '../turn/turn.js';

const DECLINED = 'A person declined this call. It did not run.';
const UNANSWERED = 'The user wrote a new message and did not approve this call. It did not run.';

/** A person's yes or no, by approval id. */
export type Answers = Readonly<Record<string, boolean | { approved: boolean; reason?: string | undefined }>>;

/** What a turn begins from. */
export interface Start {
  readonly address: Address;
  /** The latest stored turns, oldest first. */
  readonly turns: readonly Turn[];
  readonly emit: Emit;
}

/** A turn that has been stored as running, and what the model is to read. */
export interface Beginning {
  readonly turn: Turn;
  readonly earlier: readonly Turn[];
  /** The turn's own messages, with the answers that the SDK is to act on. */
  readonly prompt: ModelMessage[];
  /** The approvals that a person has just said yes to. */
  readonly approvedIds: readonly string[];
}

/** Begins a turn with a user's message, after closing the turn before if it still waits. */
export async function beginWithMessage(
  { address, turns, emit }: Start,
  message: UserModelMessage,
  details: TurnDetails = {},
): Promise<Beginning> {
  const latest = turns.at(-1);
  if (latest?.state === 'waiting')
    await stopWaiting(latest, new Map(latest.approvals.map((call) => [call, UNANSWERED])), emit);
  const readsFrom = latest?.details.readsFrom;
  const turn = new Turn(address, (latest?.number ?? 0) + 1, [message], { ...details, readsFrom });
  await turn.save();
  return { turn, earlier: turns, prompt: turn.prompt, approvedIds: [] };
}

/** Takes up the turn that waits, with a person's answers. */
export async function beginWithAnswers({ turns, emit }: Start, answers: Answers): Promise<Beginning> {
  const turn = turns.at(-1);
  if (turn?.state !== 'waiting') throw new MediatorError('conflict', 'No call is waiting for approval.');
  const { approvals } = turn;
  const declined = new Map<ApprovalRequest, string>();
  const responses: ToolApprovalResponse[] = [];
  for (const call of approvals) {
    const given = answers?.[call.id];
    const { approved, reason } = typeof given === 'object' ? (given ?? {}) : { approved: given, reason: '' };
    if (typeof approved !== 'boolean' || Object.keys(answers).length !== approvals.length) {
      const ids = approvals.map(({ id }) => id).join(', ');
      throw new MediatorError(
        'invalid_input',
        `Give true or false for each of these approvals, and no other: ${ids}.`,
      );
    }
    if (approved) responses.push({ type: 'tool-approval-response', approvalId: call.id, approved });
    else declined.set(call, reason ? `${DECLINED} They said: ${reason}` : DECLINED);
  }
  const prompt = await stopWaiting(turn, declined, emit);
  if (responses.length > 0) prompt.push({ role: 'tool', content: responses });
  const approvedIds = responses.map(({ approvalId }) => approvalId);
  return { turn, earlier: turns.slice(0, -1), prompt, approvedIds };
}

/**
 * Declines some calls, each with what the model will read, and stores the turn as no longer waiting. Of two
 * processes that answer at once, only one gets past this. Resolves to the turn's messages, in which the other
 * calls are still open.
 */
async function stopWaiting(
  turn: Turn,
  declined: ReadonlyMap<ApprovalRequest, string>,
  emit: Emit,
): Promise<ModelMessage[]> {
  for (const [{ toolCallId }, reason] of declined)
    turn.steps.at(-1)?.results.set(toolCallId, { type: 'execution-denied', reason });
  const { prompt } = turn;
  turn.state = 'unfinished';
  await turn.save();
  for (const { toolCallId, toolName, input } of declined.keys())
    emit({ type: 'tool', toolCallId, toolName, input, state: 'declined' });
  return prompt;
}
