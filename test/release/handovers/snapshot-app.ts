// The module that `check` looks at. With BREAK set, each contract breaks its callers in one way.
import { createMediator, defineCommand, defineRequest } from 'tool-mediator';
import { z } from 'zod';

const broken = Boolean(process.env.BREAK);
const description = 'Does one thing';
const id = z.object({ id: z.int() });
/** Large and used twice, so that the snapshot holds it under `shared`. */
const lines = (count: number) =>
  z.object(Object.fromEntries(Array.from({ length: count }, (_, line) => [`line${line}`, z.string()])));

const contracts = [
  defineRequest({ name: 'Unchanged', description, output: z.object({ address: lines(60) }) }),
  defineRequest({ name: 'Output', description, output: z.object({ address: lines(broken ? 59 : 60) }) }),
  defineRequest({ name: 'Input', description, input: z.object({ id: z.int().max(broken ? 9 : 99) }) }),
  defineRequest({ name: 'Tool', description, tool: { name: broken ? 'after' : 'before' } }),
  defineRequest({ name: 'Route', http: { method: 'GET', path: broken ? '/after' : '/before' } }),
  defineRequest({
    name: 'Binding',
    input: id,
    http: { method: 'POST', path: '/binding', fields: { id: broken ? 'header' : 'query' } },
  }),
  defineCommand({ name: 'Approval', description, approval: broken }),
  broken ? defineCommand({ name: 'Kind', description }) : defineRequest({ name: 'Kind', description }),
];

const mediator = createMediator();
for (const contract of contracts) mediator.handle(contract, () => Promise.reject(new Error('Never called.')));
export default mediator;
