import type { ModelMessage, ToolApprovalResponse } from 'ai';
import { MediatorError } from '../../core/contracts/errors.js';
import { wellFormed } from '../../schema/json/to-json.js';
import type { ApprovalRequest, Emit } from './events.js';
import { type Home, Turn } from './turn.js';

const DECLINED = 'A person declined this call. It did not run.';
const UNANSWERED = 'The user wrote a new message and did not approve this call. It did not run.';

/** A person's yes or no, by approval id. */
export type Answers = Readonly<Record<string, boolean>>;

/** The end of a stored conversation. */
export interface Stored {
  readonly home: Home;
  readonly older: ModelMessage[][];
  readonly latest: Turn | undefined;
}

/** A turn that has been claimed in the history, and what the model is to read. */
export interface Beginning {
  readonly turn: Turn;
  readonly earlier: ModelMessage[][];
  readonly prompt: ModelMessage[];
  /** The approvals that a person has just said yes to. */
  readonly approvedIds: readonly string[];
}

/** Reads the latest turns of a conversation. Default: all of them. */
export async function load(home: Home, maxTurns?: number): Promise<Stored> {
  const stored = await home.history.read(home.caller, home.id, maxTurns);
  const turns = stored.map((each) => Turn.restore(home, each));
  const latest = turns.pop();
  // If two processes' turns overlapped, one that is not the latest may have been left waiting.
  for (const turn of turns) if (turn.state === 'waiting') turn.state = 'unfinished';
  return { home, older: turns.map(({ messages }) => messages), latest };
}

/** Begins a turn with a user's message, after closing the turn before if it still waits. */
export async function ask(text: string, { home, older, latest }: Stored, emit: Emit): Promise<Beginning> {
  if (typeof text !== 'string' || !text.trim())
    throw new MediatorError('invalid_input', 'A message must be text that is not empty.');
  if (latest?.state === 'waiting') await stopWaiting(latest, latest.approvals, UNANSWERED, emit);
  const turn = new Turn(home, (latest?.number ?? 0) + 1, [{ role: 'user', content: wellFormed(text) }]);
  await turn.save();
  return { turn, earlier: latest ? [...older, latest.messages] : [], prompt: turn.prompt, approvedIds: [] };
}

/** Takes up the turn that waits, with a person's answers. */
export async function resume(
  answers: Answers,
  { older, latest: turn }: Stored,
  emit: Emit,
): Promise<Beginning> {
  if (turn?.state !== 'waiting') throw new MediatorError('conflict', 'No call is waiting for approval.');
  const { approvals } = turn;
  const isComplete = approvals.every(({ id }) => typeof answers?.[id] === 'boolean');
  if (!isComplete || Object.keys(answers).length !== approvals.length) {
    const ids = approvals.map(({ id }) => id).join(', ');
    throw new MediatorError(
      'invalid_input',
      `Give true or false for each of these approvals, and no other: ${ids}.`,
    );
  }
  const declined = approvals.filter(({ id }) => !answers[id]);
  const responses = approvals
    .filter(({ id }) => answers[id])
    .map(
      ({ id }): ToolApprovalResponse => ({ type: 'tool-approval-response', approvalId: id, approved: true }),
    );
  const prompt = await stopWaiting(turn, declined, DECLINED, emit);
  if (responses.length > 0) prompt.push({ role: 'tool', content: responses });
  return { turn, earlier: older, prompt, approvedIds: responses.map(({ approvalId }) => approvalId) };
}

/**
 * Declines some calls and stores the turn as no longer waiting. Of two processes that answer at once, only one
 * gets past this. Resolves to the turn's messages, in which the other calls are still open.
 */
async function stopWaiting(
  turn: Turn,
  declined: readonly ApprovalRequest[],
  reason: string,
  emit: Emit,
): Promise<ModelMessage[]> {
  for (const { toolCallId } of declined)
    turn.steps.at(-1)?.results.set(toolCallId, { type: 'execution-denied', reason });
  const { prompt } = turn;
  turn.state = 'unfinished';
  await turn.save();
  for (const { id: _, ...call } of declined) emit({ type: 'tool', ...call, state: 'declined' });
  return prompt;
}
