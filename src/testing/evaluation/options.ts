import { CONVERSATION_OPTIONS, type ConversationOptions } from '../../chat/conversation/options.js';
import type { Mediator } from '../../core/mediator.js';
import type { Rule } from '../../core/setup/check-options.js';
import { checkOptions, DELAY, FUNCTION, TEXT, whole } from '../../core/setup/option-rules.js';
import { checkCases, type EvaluationCase } from './case.js';
import type { TrialReport } from './report.js';

/** The options that pass to each trial's conversation as they are. */
export type SharedOptions = Omit<ConversationOptions, 'model' | 'mediator' | 'id'>;

/** Options of `evaluate`. It takes those of a conversation as well, except `id`. */
export interface EvaluateOptions extends SharedOptions {
  /** The model to test. With `replay` it is never asked, and may be left out. */
  readonly model?: ConversationOptions['model'] | undefined;
  /** Makes the application. It is called for each trial, so that no trial sees another's effects. */
  readonly mediator: () => Mediator | Promise<Mediator>;
  readonly cases: readonly EvaluationCase[];
  /** How many times each case runs. Default: 1, or with `replay` as many as were recorded. */
  readonly trials?: number | undefined;
  /** How many trials run at once. Default: 4. */
  readonly concurrency?: number | undefined;
  /** How long one trial's conversation may take before it counts as an error. Default: 300,000. */
  readonly timeoutMs?: number | undefined;
  /** A file to save the model's responses in. */
  readonly record?: string | undefined;
  /** A file that `record` wrote, whose responses stand in for the model. */
  readonly replay?: string | undefined;
  /** Told of each trial as it ends. */
  readonly onTrial?: ((trial: TrialReport, progress: { done: number; total: number }) => void) | undefined;
  /** Stops the evaluation, which then rejects and saves no recording. */
  readonly signal?: AbortSignal | undefined;
}

// With one id, every trial would continue the same conversation.
const { id: _id, ...SHARED_RULES } = CONVERSATION_OPTIONS;

const RULES: Record<keyof EvaluateOptions, Rule> = {
  cases: [(cases: unknown) => Array.isArray(cases) && cases.length > 0, 'an array of one or more cases'],
  trials: whole(),
  concurrency: whole(),
  timeoutMs: DELAY,
  record: TEXT,
  replay: TEXT,
  onTrial: FUNCTION,
  signal: [(signal: unknown) => signal instanceof AbortSignal, 'an AbortSignal'],
  ...SHARED_RULES,
  mediator: [
    (make: unknown) => typeof make === 'function',
    'a function that makes a new mediator for each trial, such as () => createShop()',
  ],
};

/** Rejects an option or a case that is unknown, wrong or missing. */
export function checkEvaluateOptions(options: EvaluateOptions): void {
  checkOptions('evaluate', options, RULES, ['mediator', 'cases']);
  const { model, record, replay, cases } = options;
  if (record && replay) throw new TypeError('evaluate: give "record" or "replay", not both.');
  if (!model && !replay) throw new TypeError('evaluate: "model" is missing. Give a model, or "replay".');
  checkCases(cases);
}
