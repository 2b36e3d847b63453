import { defineCommand, defineEvent, defineRequest, defineStream } from 'tool-mediator';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { Double, Saved } from '../support.js';

describe('defining a contract', () => {
  it.each([
    ['request', defineRequest],
    ['command', defineCommand],
    ['event', defineEvent],
    ['stream', defineStream],
  ])('makes a frozen %s', (kind, define) => {
    const input = z.string();
    const contract = define({ name: 'A', description: 'Does a', input });
    expect(contract).toEqual({ kind, name: 'A', description: 'Does a', input });
    expect(Object.isFrozen(contract)).toBe(true);
  });

  it('is unaffected by later changes to the definition, which stays unfrozen', () => {
    const definition = { name: 'A', approval: true, tool: { readOnly: false } };
    const contract = defineCommand(definition);
    definition.approval = false;
    definition.tool.readOnly = true;
    expect(contract).toMatchObject({ approval: true, tool: { readOnly: false } });
    expect(Object.isFrozen(contract.tool)).toBe(true);
  });

  it('can start from another contract', () => {
    expect(defineStream({ ...Double, name: 'Many' })).toMatchObject({ kind: 'stream', input: Double.input });
  });

  it.each([
    [() => defineRequest(), 'A request needs a name.'],
    [() => defineEvent({ name: ' ' }), 'event needs a name.'],
    [() => defineCommand({ name: 'A', aproval: true }), /A: "aproval" is not one of its fields: .*approval/],
    [
      () => defineCommand({ name: 'A', approval: null }),
      'A: "approval" must be a boolean or a function, or { unlessKnown',
    ],
    [() => defineCommand({ name: 'A', output: z.string() }), 'A: "output" is not one of its fields'],
    [() => defineEvent({ name: 'A', approval: true }), 'A: "approval" is not one of its fields'],
    [() => defineStream({ name: 'A', publishes: Saved }), 'A: "publishes" is not one of its fields'],
    [() => defineRequest({ name: 'A', publishes: Double }), 'A: "publishes" must be made by defineEvent.'],
    [() => defineRequest({ name: 'A', input: { id: z.int() } }), 'A: "input" must be a Zod schema'],
    [() => defineRequest({ name: 'A', output: { type: 'string' } }), /"output" must be .*fromJsonSchema/],
    [() => defineRequest({ name: 'A', constructor: 1 }), 'A: "constructor" is not one of its fields'],
  ])('refuses a mistake, naming the field (%#)', (define, message) => {
    expect(define).toThrow(message);
  });

  it.each([
    [{ destructiv: true }, /A's tool options: "destructiv" is not one of its fields: .*destructive/],
    [{ approval: true }, '"approval" is not one of its fields'],
    [{ destructive: 'yes' }, '"destructive" must be true or false'],
    [{ readOnly: 'false' }, '"readOnly" must be true or false'],
    [{ name: 7 }, '"name" must be a string'],
    [{ title: null }, '"title" must be a string'],
    [{ tags: 'orders' }, '"tags" must be an array of strings'],
    [{ tags: [1] }, '"tags" must be an array of strings'],
    [{ examples: { id: 1 } }, '"examples" must be an array'],
    [{ toModel: 'id' }, '"toModel" must be a function'],
    [{ files: [] }, '"files" must be a function'],
    ...['false', 0, null, [], () => {}].map((tool) => [tool, '"tool" must be false or an object']),
  ])('refuses the tool options %o', (tool, message) => {
    expect(() => defineRequest({ name: 'A', tool })).toThrow(message);
  });

  it('takes a tool option that is undefined as left out', () => {
    expect(defineRequest({ name: 'A', tool: { title: undefined } }).tool).toEqual({});
  });
});
