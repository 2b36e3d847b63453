import fc from 'fast-check';
import { createMediator, defineRequest, repairsKey } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { dialects } from 'tool-mediator/schema';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { decode } from '../../src/schema/decode/decode.js';
import { fastPathFor } from '../../src/schema/decode/fast-path.js';
import { inputShape } from '../../src/schema/parse-json.js';
import { junk, schemaWithValue } from './arbitraries.js';
import { DIALECTS, problemWith, validatorFor } from './dialect-checks.js';
import { asModelSends } from './support.js';

const settings = { seed: 2026, numRuns: Number(process.env.PROPERTY_RUNS ?? 150) };

/** One tool, and the two calls that the SDK makes to it. */
function toolFor(input, dialect) {
  const calls = [];
  const mediator = createMediator().handle(
    defineRequest({ name: 'Act', description: 'Acts', input }),
    (got, ctx) => calls.push({ got, repairs: ctx.get(repairsKey) ?? [] }),
  );
  const tool = toTools(mediator, { dialect, onWarning() {} }).Act;
  const normalize = (sent) => tool.inputSchema.validate(sent).value;
  return { tool, normalize, run: (sent) => tool.execute(normalize(sent)).then(() => calls.at(-1)) };
}

/** Turns a valid value into one with the slips that models make. */
function slipped(value, coin) {
  if (typeof value !== 'object' || value === null)
    return value !== null && coin.next().value ? String(value) : value;
  const parts = Array.isArray(value)
    ? value.map((item) => slipped(item, coin))
    : Object.fromEntries(
        Object.entries(value).map(([key, part]) => [
          coin.next().value ? key.toUpperCase() : key,
          slipped(part, coin),
        ]),
      );
  return coin.next().value ? JSON.stringify(parts) : parts;
}

describe.each(DIALECTS)('%s', (dialect) => {
  test('a valid value survives the round trip, and repair leaves it alone', async () => {
    await fc.assert(
      fc.asyncProperty(schemaWithValue, async ({ schema, value }) => {
        const { tool, run } = toolFor(schema, dialect);
        const sent = JSON.parse(JSON.stringify(asModelSends(schema, value, dialect)));
        const advertised = tool.inputSchema.jsonSchema;
        expect(
          problemWith({ name: 'Act', schema: advertised, strict: tool.strict }, dialect),
        ).toBeUndefined();
        expect(validatorFor(advertised)(sent)).toBe(true);
        expect(await run(sent)).toEqual({ got: value, repairs: [] });
      }),
      settings,
    );
  });

  test('repair is idempotent, and what the history shows is what runs', async () => {
    await fc.assert(
      fc.asyncProperty(schemaWithValue, fc.infiniteStream(fc.boolean()), async ({ schema, value }, coin) => {
        const { tool, normalize, run } = toolFor(schema, dialect);
        const sent = slipped(asModelSends(schema, value, dialect), coin);
        const history = JSON.parse(JSON.stringify(normalize(sent)));
        expect(normalize(history)).toEqual(history);
        const first = await run(sent).catch(() => undefined);
        if (first) expect(await run(history)).toEqual({ got: first.got, repairs: [] });
        else await expect(tool.execute(history)).rejects.toMatchObject({ code: 'invalid_input' });
      }),
      settings,
    );
  });

  test('the fast path passes only what decoding would leave as it is', () => {
    let passed = 0;
    fc.assert(
      fc.property(
        schemaWithValue,
        junk,
        fc.infiniteStream(fc.boolean()),
        ({ schema, value }, other, coin) => {
          const shape = inputShape(schema);
          const valid = asModelSends(z.object({ schema }), { schema: value }, dialect).schema;
          for (const sent of [valid, slipped(valid, coin), other].filter(fastPathFor(shape))) {
            passed++;
            const decoded = decode(shape, sent, { repair: true, revive: true, dialect: dialects[dialect] });
            expect(decoded).toMatchObject({ issues: [], repairs: [] });
            expect(decoded.value).toEqual(sent);
          }
        },
      ),
      settings,
    );
    expect(passed).toBeGreaterThan(10);
  });

  test('arbitrary JSON runs or is refused, is not changed, and touches no prototype', async () => {
    const builtIn = Object.getOwnPropertyNames(Object.prototype);
    await fc.assert(
      fc.asyncProperty(schemaWithValue, fc.array(junk, { minLength: 5 }), async ({ schema }, values) => {
        const { run } = toolFor(schema, dialect);
        for (const sent of values) {
          const before = JSON.stringify(sent);
          const { got, code = 'ok' } = await run(sent).catch((error) => error);
          expect(['ok', 'invalid_input']).toContain(code);
          expect(JSON.stringify(sent)).toBe(before);
          if (got?.constructor === Object) expect(Object.getPrototypeOf(got)).toBe(Object.prototype);
        }
      }),
      settings,
    );
    expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(builtIn);
  });
});
