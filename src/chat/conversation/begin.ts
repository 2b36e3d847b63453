import type { ModelMessage, ToolApprovalResponse, UserModelMessage } from 'ai';
import { UNANSWERED } from '../../ai/close-open-calls.js';
import { type Answer, type DetailedAnswer, readAnswer } from '../../core/contracts/answer.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { isRecord } from '../../core/setup/is-record.js';
import { wellFormed } from '../../schema/json/to-json.js';
import type { ApprovalRequest, Emit } from '../turn/events.js';
import { Turn, type TurnDetails } from '../turn/turn.js';
import type { Setup } from './options.js';

const DECLINED = 'A person declined this call. It did not run.';

/** A person's answers, by approval id. */
export type Answers = Readonly<Record<string, Answer>>;

/** What a turn begins from. */
export interface Start {
  readonly setup: Setup;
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
  /** The calls that a person has just said yes to, each with the answer. */
  readonly approved: ReadonlyMap<ApprovalRequest, DetailedAnswer>;
}

/** Begins a turn with a user's message, after closing the turn before if it still waits. */
export async function beginWithMessage(
  { setup, turns, emit }: Start,
  message: UserModelMessage,
  details: TurnDetails = {},
): Promise<Beginning> {
  const latest = turns.at(-1);
  if (latest?.state === 'waiting')
    await stopWaiting(latest, new Map(latest.approvals.map((call) => [call, UNANSWERED])), emit);
  const { readsFrom, always } = latest?.details ?? {};
  const turn = new Turn(setup, (latest?.number ?? 0) + 1, [message], { ...details, readsFrom, always });
  await turn.save();
  return { turn, earlier: turns, prompt: turn.prompt, approved: new Map() };
}

/** Takes up the turn that waits, with a person's answers. */
export async function beginWithAnswers({ setup, turns, emit }: Start, answers: Answers): Promise<Beginning> {
  const turn = turns.at(-1);
  if (turn?.state !== 'waiting') throw new MediatorError('conflict', 'No call is waiting for approval.');
  const approved = new Map<ApprovalRequest, DetailedAnswer>();
  const declined = new Map<ApprovalRequest, string>();
  for (const [call, answer] of checkAnswers(turn.approvals, answers, setup)) {
    if (answer.approved) approved.set(call, answer);
    else declined.set(call, answer.reason ? `${DECLINED} They said: ${wellFormed(answer.reason)}` : DECLINED);
  }
  const prompt = await stopWaiting(turn, declined, emit);
  const responses = [...approved.keys()].map(
    ({ id }): ToolApprovalResponse => ({ type: 'tool-approval-response', approvalId: id, approved: true }),
  );
  if (responses.length > 0) prompt.push({ role: 'tool', content: responses });
  return { turn, earlier: turns.slice(0, -1), prompt, approved };
}

/** Pairs each call that waits with its answer, before any is used up. */
function checkAnswers(
  calls: readonly ApprovalRequest[],
  answers: Answers,
  { tools }: Setup,
): [ApprovalRequest, DetailedAnswer][] {
  const isAnswer = (given: unknown): boolean =>
    typeof (isRecord(given) ? given.approved : given) === 'boolean';
  if (!calls.every(({ id }) => isAnswer(answers?.[id])) || Object.keys(answers).length !== calls.length) {
    const ids = calls.map(({ id }) => id).join(', ');
    throw new MediatorError(
      'invalid_input',
      `Give true or false for each of these approvals, and no other: ${ids}.`,
    );
  }
  return calls.map((call) => {
    const answer = readAnswer(answers[call.id]);
    if (answer.input !== undefined && !isRecord(answer.input))
      throw new MediatorError('invalid_input', "An answer's input must be an object: the tool's arguments.");
    if (Object.hasOwn(tools, call.toolName) && (answer.input || answer.always))
      throw new MediatorError(
        'invalid_input',
        `${call.toolName} is not a tool of the mediator, so it takes only a yes or a no.`,
      );
    return [call, answer];
  });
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
