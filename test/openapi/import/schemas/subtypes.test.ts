import { importOpenApi } from 'tool-mediator/openapi';
import { toolSchema } from 'tool-mediator/schema';
import { expect, it } from 'vitest';
import { json } from '../../../http/support.js';
import { callAsModel, fieldsOf, importOne, jsonOf, object, ref, text } from '../../support.js';

const whole = { type: 'integer' };
const child = (parent, properties, required?) => ({ allOf: [ref(parent), object(properties, required)] });
const schemas = {
  Pet: {
    ...object({ kind: text, home: object({ town: text }) }, ['kind']),
    additionalProperties: false,
    discriminator: { propertyName: 'kind', mapping: { dog: '#/components/schemas/Dog', hound: 'Dog' } },
  },
  Cat: child('Pet', { purr: text, size: text, lives: { ...whole, readOnly: true } }, ['purr']),
  Dog: child('Pet', { size: whole, friend: ref('Pet'), home: object({ kennel: text }) }),
  Lion: child('Cat', { mane: text }),
  Unrelated: child('Gone', {}),
};
const echoing = (schema) =>
  importOne('post /a', { requestBody: jsonOf(schema), responses: { 200: jsonOf(schema) } }, schemas);

const lion = { kind: 'Lion', purr: 'loud', size: 'L', mane: 'long' };
const dog = { kind: 'dog', size: 3, friend: lion, home: { town: 'Ely', kennel: 'red' } };

it.each([
  ['a child', ref('Pet'), { kind: 'Cat', purr: 'soft' }],
  ['a grandchild', ref('Pet'), lion],
  ['a child that holds another, and widens an inherited object', ref('Pet'), dog],
  ['a kind that is not listed', ref('Pet'), { kind: 'Fish' }],
  ['a child of a child that is named', ref('Cat'), lion],
  ['children in a list', object({ pets: { type: 'array', items: ref('Pet') } }), { pets: [lion, dog] }],
  ['a child behind a wrapper', object({ pet: { allOf: [ref('Pet')], nullable: true } }), { pet: lion }],
])('passes %s both ways', async (_, schema, value) => {
  const { body, told } = await callAsModel(await echoing(schema), value, (response) =>
    json(response, 200, { ...value, undeclared: 1 }),
  );
  expect([JSON.parse(body), told]).toEqual([value, value]);
});

it('tells a model which kind has which properties', async () => {
  const { properties, required } = toolSchema(await echoing(ref('Pet')));
  expect(required).toEqual(['kind']);
  expect(properties).not.toHaveProperty('lives');
  expect(properties.kind.description).toBe('Such as "dog" or "hound" or "Cat" or "Lion"');
  expect(properties.purr.description).toBe('Only when kind is "Cat" or "Lion", and then required');
});

it("gives a child none of its siblings' properties", async () => {
  expect(fieldsOf(await echoing(ref('Lion')))).toEqual(['kind', 'home', 'purr', 'size', 'mane']);
});

it('reads the discriminator of Swagger 2', async () => {
  const Pet = { $ref: '#/definitions/Pet' };
  const [contract] = await importOpenApi({
    swagger: '2.0',
    paths: { '/a': { post: { parameters: [{ name: 'pet', in: 'body', schema: Pet }] } } },
    definitions: {
      Pet: { ...object({ kind: text }), discriminator: 'kind' },
      Cat: { allOf: [Pet], properties: { purr: text }, 'x-ms-discriminator-value': 'cat' },
    },
  });
  expect(toolSchema(contract).properties.purr.description).toBe('Only when kind is "cat"');
});

it('lets a model send a discriminator that no option declares', async () => {
  const pet = { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind' } };
  const options = { Cat: object({ purr: text }), Dog: object({ bark: text }) };
  const contract = await importOne('post /a', { requestBody: jsonOf(pet) }, options);
  expect((await callAsModel(contract, { body: { kind: 'Dog', bark: 'b' } })).body).toBe(
    '{"kind":"Dog","bark":"b"}',
  );
});

it('takes children that narrow a recursive property', async () => {
  const family = {
    Node: { ...object({ kind: text, next: ref('Node') }), discriminator: { propertyName: 'kind' } },
    Leaf: child('Node', { color: text, next: ref('Leaf') }),
    Twig: child('Node', { length: whole, next: ref('Twig') }),
  };
  const contract = await importOne('post /a', { requestBody: jsonOf(ref('Node')) }, family);
  const value = { kind: 'Leaf', next: { kind: 'Leaf', color: 'red' } };
  expect(JSON.parse((await callAsModel(contract, value)).body)).toEqual(value);
  expect(JSON.stringify(toolSchema(contract)).length).toBeLessThan(10_000);
});
