import { createMediator, defineCommand, defineRequest, modelNoteKey } from 'tool-mediator';
import { z } from 'zod';

const input = z.object({ id: z.int(), since: z.date().optional() });
const output = z.object({ status: z.string(), secret: z.string() });

/** A small application, and the list of what has run in it. */
export function shop() {
  const ran = [];
  const mediator = createMediator();
  const add = (define, name, more, result = { status: 'shipped', secret: 'hunter2' }) =>
    mediator.handle(define({ name, description: name, input, ...more }), (given, ctx) => {
      ran.push([name, given]);
      if (name === 'Log') ctx.set(modelNoteKey, 'An hour old.');
      return result;
    });
  add(defineRequest, 'FindOrder', { output, tool: { toModel: ({ status }) => ({ status }) } });
  add(defineRequest, 'Log', { output: z.object({ output: z.string() }) }, { output: 'text' });
  add(defineCommand, 'Ship');
  add(defineCommand, 'Refund', { approval: true });
  return { mediator, ran };
}
