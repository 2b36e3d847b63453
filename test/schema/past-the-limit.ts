import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { z } from 'zod';

// Run by limits.test.ts. The first two values are small in memory and would be gigabytes if copied out.
const Act = defineRequest({ name: 'Act', description: 'Acts', input: z.object({ data: z.json() }) });
const tool = toTools(
  createMediator().handle(Act, () => {}),
  { onWarning() {} },
).Act;

for (const data of [
  Array(100_000).fill('x'.repeat(100_000)),
  Array.from({ length: 40 }).reduce((half) => [half, half], 1),
  Array.from({ length: 300_000 }).reduce((inner) => [inner], 1),
]) {
  await tool.execute(tool.inputSchema.validate({ data }).value).catch((error) => console.log(error.message));
}
