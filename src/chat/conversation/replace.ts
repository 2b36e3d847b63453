import type { UserModelMessage } from 'ai';
import { NOT_RUN, type Output, Step, textOf } from '../turn/step.js';
import { Turn } from '../turn/turn.js';
import type { Beginning, Start } from './begin.js';

const STILL_STANDS =
  '[These calls were made before this reply was written again. They have not been undone.]';

/** A message that takes the place of an earlier one, as when a user edits it or regenerates its reply. */
export interface Replacement {
  readonly message: UserModelMessage;
  readonly messageId: string;
  /** The number of the turn that it replaces, along with all later ones. */
  readonly replaces: number;
  readonly hasEffects: (toolName: string) => boolean;
}

/**
 * Begins a turn in place of earlier ones. Their text is dropped, but their effects have happened. So their calls
 * with effects open the new turn, for the user and the model to see, and those tools then need approval.
 */
export async function beginInPlace({ setup, turns }: Start, replacement: Replacement): Promise<Beginning> {
  const { message, messageId, replaces } = replacement;
  const earlier = turns.filter(({ number }) => number < replaces);
  const replaced = turns.slice(earlier.length);
  const effects = effectsIn(replaced, replacement.hasEffects);
  const outputs = replaced.flatMap(({ details }) => details.outputs ?? []);
  const turn = new Turn(setup, (turns.at(-1)?.number ?? 0) + 1, [message], {
    messageId,
    // What the first of them had replaced stays replaced.
    replaces: replaced[0]?.details.replaces ?? replaces,
    readsFrom: earlier.at(-1)?.details.readsFrom,
    always: turns.at(-1)?.details.always,
    confirms: [...new Set(effects.calls.map(({ toolName }) => toolName))],
    outputs: outputs.filter(([toolCallId]) => effects.results.has(toolCallId)),
  });
  if (effects.calls.length > 0) turn.steps.push(effects);
  await turn.save();
  return { turn, earlier, prompt: turn.prompt, approved: new Map() };
}

/** One step that holds each call in these turns that may have changed something, with its result. */
function effectsIn(turns: readonly Turn[], hasEffects: Replacement['hasEffects']): Step {
  const effects = new Step();
  effects.isWhole = true;
  effects.content.push({ type: 'text', text: STILL_STANDS });
  for (const { calls, results } of turns.flatMap(({ steps }) => steps)) {
    for (const call of calls) {
      const result = results.get(call.toolCallId);
      if (!result || !hasStarted(result) || !hasEffects(call.toolName)) continue;
      effects.content.push(call);
      effects.results.set(call.toolCallId, result);
    }
  }
  return effects;
}

/** A call that failed counts too: it may have failed after its effect. */
function hasStarted(result: Output): boolean {
  return result.type !== 'execution-denied' && textOf(result) !== NOT_RUN;
}
