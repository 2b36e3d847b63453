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

const dated = z.object({ at: z.date(), tags: z.set(z.object({ id: z.int() })), data: z.json() });
defineCommand({ name: 'Log', input: dated, approval: { unlessKnown: ['at', 'tags.id', 'data.anything'] } });
// @ts-expect-error A date is one value.
defineCommand({ name: 'Log', input: dated, approval: { unlessKnown: ['at.getTime'] } });

// A type with endless paths must not hang the compiler.
type Letter = 'a' | 'b' | 'c' | 'd' | 'e' | 'f';
type Wide = { [Key in `${Letter}${Letter}`]?: Wide };
declare const wide: z.ZodType<Wide, Wide>;
defineCommand({ name: 'Save', input: wide, approval: true });
defineCommand({ name: 'Save', input: wide, approval: ({ aa }) => !!aa });
defineRequest({ name: 'Load', output: wide, tool: { readOnly: true } });
defineRequest({ name: 'Load', output: wide, tool: { trusted: true } });
defineCommand({ name: 'Save', input: wide, approval: { unlessKnown: ['aa.ab.ac'] } });
