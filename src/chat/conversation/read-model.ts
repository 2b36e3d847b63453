import type { LanguageModel } from 'ai';
import { isSystem, type Setup, type System, type TurnContext } from './options.js';

/** The model and the system prompt for the turn that is about to begin. */
export async function readModel(
  setup: Setup,
  instructions?: string,
): Promise<{ model: LanguageModel; system: System }> {
  const context: TurnContext = { caller: setup.caller, id: setup.id };
  const model = typeof setup.model === 'function' ? await setup.model(context) : setup.model;
  const system = typeof setup.system === 'function' ? await setup.system(context) : setup.system;
  if (!model) throw new TypeError('The "model" function must return a model.');
  if (!isSystem(system)) throw new TypeError('The "system" function must return text or system messages.');
  return { model, system: instructions ? withInstructions(system, instructions) : system };
}

/** Text stays one message, since some models' templates take no second one. */
function withInstructions(system: System, instructions: string): System {
  if (!system) return instructions;
  if (typeof system === 'string') return `${system}\n\n${instructions}`;
  return [...[system].flat(), { role: 'system', content: instructions }];
}
