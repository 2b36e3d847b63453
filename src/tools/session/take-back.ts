import { unref } from '../../stores/unref.js';
import type { RecordedQuestion, SessionEntry } from './session-entry.js';

const RETRY_MS = 500;
const GIVE_UP_MS = 600_000;

/**
 * This process's attempts to use an approval that got no reply from the store. Their calls did not run,
 * but their writes may have landed, or may land yet.
 */
const failedAttempts = new Set<string>();

/** Reopens each question that only a failed attempt of this process has answered. */
export function withoutFailedAttempts(questions: readonly RecordedQuestion[]): RecordedQuestion[] {
  return questions.map((question) =>
    question.answer && failedAttempts.has(question.answer.attempt)
      ? { ...question, answer: undefined }
      : question,
  );
}

/** Undoes an attempt's write as soon as the store is back, so that its question can be answered again. */
export async function takeBack(attempt: string, entry: SessionEntry): Promise<void> {
  failedAttempts.add(attempt);
  const giveUpAt = Date.now() + GIVE_UP_MS;
  while (Date.now() < giveUpAt) {
    try {
      // It writes even if it finds nothing to undo, so that a write which is still on its way fails its swap.
      await entry.update((state) => ({ ...state, questions: withoutFailedAttempts(state.questions) }));
      break;
    } catch {
      await new Promise((resolve) => unref(setTimeout(resolve, RETRY_MS)));
    }
  }
  failedAttempts.delete(attempt);
}
