import { defineRequest } from 'tool-mediator';
import { z } from 'zod';

export const Calculate = defineRequest({
  name: 'Calculate',
  description: 'Does arithmetic on two numbers',
  input: z.object({
    operation: z.enum(['add', 'subtract', 'multiply', 'divide', 'power']),
    a: z.number().describe('The left operand'),
    b: z.number().describe('The right operand'),
  }),
  output: z.object({ result: z.number() }),
  tool: { readOnly: true },
  http: { method: 'GET', path: '/calculate' },
});
