import { defineCommand } from 'tool-mediator';
import { dialects } from 'tool-mediator/schema';
import { advertise } from '../../src/schema/tool-schema.js';
import { examplesOf } from '../../src/tools/examples.js';

/** A valid input in the form that a dialect asks of the model. Ajv then checks that it is that form. */
export function asModelSends(input, value, dialect) {
  const contract = defineCommand({ name: 'Act', input, tool: { examples: [value] } });
  return examplesOf(contract, advertise(contract, dialects[dialect]))[0].input;
}
