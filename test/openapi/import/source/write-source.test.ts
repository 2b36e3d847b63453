import { readFileSync } from 'node:fs';
import { importOpenApi } from 'tool-mediator/openapi';
import { expect, it } from 'vitest';
import { compile, load, sourceFor } from '../../compile.js';
import { documentOf, jsonOf, outline, ref, text } from '../../support.js';

const library = readFileSync(new URL('../library.yaml', import.meta.url));

const words = `*/ throw 1; /* '"\\ \${x} \`\n// @ts-expect-error\u2028\u202e`;
const odd = {
  type: 'object',
  description: words,
  properties: { [words]: { enum: [words, 1, null] }, ['__proto__']: text },
};
const awkward = {
  ...documentOf(
    {
      '/a': {
        get: { operationId: 'delete', summary: words, responses: { 200: jsonOf(ref('Object')) } },
        put: { operationId: '1 天', requestBody: jsonOf({ oneOf: [ref('a.b'), ref('a_b'), ref('Json')] }) },
        post: { operationId: 'Delete', requestBody: jsonOf(ref('a.b')), responses: { 204: {} } },
      },
      '/events': {
        get: { operationId: 'contracts', responses: { 200: { content: { 'text/event-stream': {} } } } },
      },
    },
    {
      Object: odd,
      'a.b': odd,
      a_b: { type: ['integer', 'null'] },
      Json: {
        anyOf: [
          text,
          { type: 'array', items: ref('Json') },
          { type: 'object', additionalProperties: ref('Json') },
        ],
      },
    },
  ),
  info: { title: words },
};

it.each([
  ['a plain document', library],
  ['awkward names and words', awkward],
])('writes the contracts that importOpenApi makes of %s', async (_, document) => {
  const { contracts } = await load(await sourceFor(document));
  expect(contracts.map(outline)).toEqual((await importOpenApi(document)).map(outline));
});

it('leaves defaults to the server, and takes the options of importOpenApi', async () => {
  const options = { filter: ({ name }) => name === 'addBook', approval: false };
  const { AddBook, contracts } = await load(await sourceFor(library, options));
  expect([contracts, AddBook.approval, AddBook.input.parse({ title: 'A' })]).toEqual([
    [AddBook],
    undefined,
    { title: 'A' },
  ]);
});

it('writes source that compiles, with the types of the document', async () => {
  const usage = `
    import { createMediator } from 'tool-mediator';
    import { AddBook, type Book, contracts, DeleteBooksById, ListBooks } from './library.mjs';
    const mediator = createMediator();
    for (const contract of contracts) mediator.handle(contract, () => undefined as never);
    export const books: Book[] = await mediator.request(ListBooks, {});
    const book = await mediator.request(AddBook, { title: 'A', note: null, sequel: { title: 'B' } });
    await mediator.send(DeleteBooksById, { id: book.sequel?.id ?? book.id });
    // @ts-expect-error
    await mediator.request(AddBook, { title: 'A', id: 1 });
    // @ts-expect-error
    await mediator.request(AddBook, { title: 'A', format: 'stone' });
    // @ts-expect-error
    await mediator.send(DeleteBooksById);
    // @ts-expect-error
    book.code;`;
  const sources = await Promise.all([library, awkward, documentOf({})].map((each) => sourceFor(each)));
  expect(compile({ usage, library: sources[0], awkward: sources[1], empty: sources[2] })).toBe('');
}, 240_000);
