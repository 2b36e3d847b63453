import { createMediator, defineRequest } from 'tool-mediator';
import { createTargets, toTools } from 'tool-mediator/ai';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { DIALECTS, validatorFor } from './dialect-checks.js';
import { setUp } from './support.js';

describe.each(DIALECTS)('%s', (dialect) => {
  test.each([
    ['a value out of range', z.int().max(9), 10],
    ['a pattern that is only described', z.string().regex(/^(?!a)/), 'a'],
    [
      'what only a preprocessor takes',
      z.preprocess((text) => String(text).split(','), z.array(z.string())),
      'a,b',
    ],
    ['what only coercion takes', z.coerce.number(), true],
    ['an undeclared key', z.object({}), { a: 1 }],
  ])('an example with %s is left out, with a warning', (_name, field, value) => {
    const { tool, warnings } = setUp(
      { input: z.object({ field }), tool: { examples: [{ field: value }] } },
      { dialect },
    );
    expect(tool.inputExamples).toBeUndefined();
    expect(warnings).toEqual([expect.stringContaining('Act: tool.examples[0] is not sent')]);
  });

  test('a coerced value is sent in the type that the schema asks for', () => {
    const input = z.object({ n: z.coerce.number(), at: z.coerce.date() });
    const { tool } = setUp({ input, tool: { examples: [{ n: '3', at: '2027-03-01' }] } }, { dialect });
    expect(tool.inputExamples).toEqual([{ input: { n: 3, at: '2027-03-01T00:00:00Z' } }]);
  });

  test('examples follow the targets that are there', () => {
    const editors = createTargets();
    const examples = [{ n: 0 }, { editor: 'a', n: 1 }, { editor: 'gone', n: 2 }];
    const input = z.object({ editor: editors.field, n: z.int() });
    const Act = defineRequest({ name: 'Act', description: 'Acts', input, tool: { examples } });
    const mediator = createMediator().handle(Act, () => {});
    const sentWith = (id) => {
      editors.add({}, { id, description: id });
      const { inputExamples, inputSchema } = toTools(mediator, {
        dialect,
        onWarning: expect.unreachable,
      }).Act;
      const inputs = inputExamples.map((example) => example.input);
      expect(inputs.every((each) => validatorFor(inputSchema.jsonSchema)(each))).toBe(true);
      return inputs;
    };
    expect(sentWith('a')).toEqual([{ n: 0 }, { n: 1 }]);
    expect(sentWith('b')).toEqual([{ editor: 'a', n: 1 }]);
  });
});
