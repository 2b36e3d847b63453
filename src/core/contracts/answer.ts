import { checkFields } from '../setup/check-options.js';
import { BOOLEAN } from '../setup/option-rules.js';

/** A person's answer, when there is more to it than yes or no. */
export interface DetailedAnswer {
  readonly approved: boolean;
  /** With a no: why. The model reads it. */
  readonly reason?: string | undefined;
  /** With a yes: the arguments to run with, in place of the model's. They are parsed and guarded again. */
  readonly input?: unknown;
  /** With a yes: do not ask about this contract again in this session. */
  readonly always?: boolean | undefined;
}

/** What a person says to a call that needs approval. */
export type Answer = boolean | DetailedAnswer;

/** Reads an answer. Anything but a clear yes is a no, and a yes with a misspelt field throws. */
export function readAnswer(answer: unknown): DetailedAnswer {
  // A boolean has no `approved` field, and is the answer itself.
  const { approved = answer, reason } = Object(answer) as Partial<DetailedAnswer>;
  if (approved !== true) return { approved: false, reason: typeof reason === 'string' ? reason : undefined };
  if (answer === true) return { approved };
  checkFields('An answer', answer as object, { approved: true, reason: true, input: true, always: BOOLEAN });
  return answer as DetailedAnswer;
}
