import { createMediator, defineCommand, defineRequest, repairsKey } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { dialects } from 'tool-mediator/schema';
import { advertise } from '../../src/schema/tool-schema.js';

/** A valid input in the form that a dialect asks of the model. Ajv then checks that it is that form. */
export function asModelSends(input, value, dialect) {
  const contract = defineCommand({ name: 'Act', input, tool: { examples: [value] } });
  return advertise(contract, dialects[dialect]).examples[0].input;
}

/** Calls a tool as the SDK does, without a model. Answers what the handler got, or what the model is told. */
export async function call(input, sent, options = {}) {
  const outcome = {};
  const Act = defineRequest({ name: 'Act', description: 'Acts', input });
  const mediator = createMediator().handle(Act, (got, ctx) => {
    Object.assign(outcome, { got, repairs: ctx.get(repairsKey) ?? [] });
  });
  const tool = toTools(mediator, { onWarning() {}, ...options }).Act;
  const history = tool.inputSchema.validate(typeof sent === 'string' ? JSON.parse(sent) : sent).value;
  await tool.execute(history).catch(({ message }) => Object.assign(outcome, { told: message }));
  return { ...outcome, history };
}

/** The warnings that setting up a tool gives, and the tool. */
export function setUp(contract, options = {}) {
  const warnings = [];
  const Act = defineRequest({ name: 'Act', description: 'Acts', ...contract });
  const mediator = createMediator().handle(Act, () => {});
  return { tool: toTools(mediator, { onWarning: (text) => warnings.push(text), ...options }).Act, warnings };
}
