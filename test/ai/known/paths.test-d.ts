import { defineCommand, defineRequest } from 'tool-mediator';
import { z } from 'zod';

const input = z.object({
  iban: z.string().transform((text) => ({ text })),
  items: z.array(z.object({ sku: z.string() })).optional(),
});

defineCommand({ name: 'Pay', input, approval: { unlessKnown: ['iban', 'items.sku'] } });
// @ts-expect-error A misspelt field.
defineCommand({ name: 'Pay', input, approval: { unlessKnown: ['ibna'] } });
// @ts-expect-error Lists have no index.
defineCommand({ name: 'Pay', input, approval: { unlessKnown: ['items.0.sku'] } });
// @ts-expect-error Paths are those of the input before its transforms.
defineCommand({ name: 'Pay', input, approval: { unlessKnown: ['iban.text'] } });

const output = z.array(z.object({ ownerId: z.int(), body: z.string() }));

defineRequest({ name: 'Read', output, tool: { trusted: true } });
defineRequest({ name: 'Read', output, tool: { trusted: ['ownerId'] } });
defineRequest({ name: 'Read', tool: { trusted: ['anything'] } });
// @ts-expect-error A misspelt field.
defineRequest({ name: 'Read', output, tool: { trusted: ['owner'] } });
