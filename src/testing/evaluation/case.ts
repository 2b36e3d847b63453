import type { ConversationOptions } from '../../chat/conversation/options.js';
import { toUserMessage, type UserInput } from '../../chat/turn/user-message.js';
import type { Mediator } from '../../core/mediator.js';
import { checkCaller, type Rule } from '../../core/setup/check-options.js';
import { isRecord } from '../../core/setup/is-record.js';
import { checkOptions, FUNCTION, TEXT } from '../../core/setup/option-rules.js';

/** What a user says, and what must happen. Its `caller` and `approve` replace those of the evaluation. */
export interface EvaluationCase extends Pick<ConversationOptions, 'caller' | 'approve'> {
  /** Unique among the cases. */
  readonly name: string;
  /** The user's messages. Each is sent once the model has answered the one before. */
  readonly say: UserInput | readonly UserInput[];
  /** Exactly the calls with effects that must succeed, in any order. `[]` means that nothing may change. */
  readonly effects?: readonly ExpectedCall[] | undefined;
  /** Calls that must be among those made with valid arguments, whether or not they succeed. */
  readonly calls?: readonly ExpectedCall[] | undefined;
  /** Your own test. To fail the trial, throw or return false. */
  readonly check?: ((run: TrialRun) => unknown) | undefined;
}

/** A call that a case expects. */
export interface ExpectedCall {
  /** The name of the tool, or of its contract. */
  readonly tool: string;
  /** What the handler must get. An object may name only some fields, and a RegExp matches a string. */
  readonly input?: unknown;
}

/** A call that the model made. */
export interface TrialCall {
  readonly tool: string;
  /** As JSON: what the handler got or would have got, or what the model sent if that was invalid. */
  readonly input: unknown;
  /** `'invalid'` means that the arguments or the tool's name were rejected. A declined call is `'failed'`. */
  readonly outcome: 'ok' | 'invalid' | 'failed';
  readonly output?: unknown;
  /** What the model was told of a call that did not succeed. */
  readonly error?: string | undefined;
  /** The fields that were rejected, as in `items[0].quantity`. `''` stands for the call as a whole. */
  readonly refusedFields: readonly string[];
  /** The fields that were repaired, written the same way. */
  readonly repairedFields: readonly string[];
}

/** What happened in one trial, for a case's `check`. */
export interface TrialRun {
  /** This trial's mediator, through which to read the application's state. */
  readonly mediator: Mediator;
  readonly calls: readonly TrialCall[];
  /** The model's answer to each message. */
  readonly replies: readonly string[];
}

const CALL_LIST: Rule = [Array.isArray, 'an array of { tool, input }'];

const CASE_FIELDS: Record<keyof EvaluationCase, Rule> = {
  name: TEXT,
  say: [
    (say: unknown) => typeof say === 'string' || isRecord(say) || (Array.isArray(say) && say.length > 0),
    'a message, or an array of one or more',
  ],
  effects: CALL_LIST,
  calls: CALL_LIST,
  check: FUNCTION,
  caller: true,
  approve: FUNCTION,
};

/** Rejects a mistake in any case before a model is asked. A misspelt `effects` would otherwise always pass. */
export function checkCases(cases: readonly EvaluationCase[]): void {
  const names = new Set<string>();
  for (const [index, testCase] of cases.entries()) {
    if (!isRecord(testCase)) throw new TypeError(`evaluate: cases[${index}] must be an object.`);
    const owner = `evaluate: ${testCase.name ? `the case ${JSON.stringify(testCase.name)}` : `cases[${index}]`}`;
    checkOptions<EvaluationCase>(owner, testCase, CASE_FIELDS, ['name', 'say']);
    checkCaller(owner, testCase.caller);
    if (names.has(testCase.name)) throw new TypeError(`${owner} comes twice. Give each case its own name.`);
    names.add(testCase.name);
    for (const call of expectedCallsOf(testCase)) {
      if (!isRecord(call)) throw new TypeError(`${owner}: write each expected call as { tool, input }.`);
      checkOptions<ExpectedCall>(`${owner}, in an expected call`, call, { tool: TEXT, input: true }, [
        'tool',
      ]);
    }
    try {
      for (const message of messagesOf(testCase)) toUserMessage(message);
    } catch (error) {
      throw new TypeError(`${owner}, in "say": ${(error as Error).message}`);
    }
  }
}

/** A case's messages, as a list. */
export function messagesOf({ say }: EvaluationCase): readonly UserInput[] {
  return [say].flat();
}

/** A case's `effects` and `calls` together. */
export function expectedCallsOf({ effects = [], calls = [] }: EvaluationCase): ExpectedCall[] {
  return [...effects, ...calls];
}
