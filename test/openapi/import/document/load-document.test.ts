import { readFileSync } from 'node:fs';
import { importOpenApi } from 'tool-mediator/openapi';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { mockApi } from '../../../http/support.js';
import { documentOf, importOne, jsonOf, outline, ref } from '../../support.js';

const yaml = readFileSync(new URL('../library.yaml', import.meta.url), 'utf8');
const json = JSON.stringify(parse(yaml), null, '\t');
const outlines = async (source) => (await importOpenApi(source)).map(outline);
const utf16 = (text) => Buffer.from(text, 'utf16le');

it.each([
  ['a BOM', (text) => `\uFEFF${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['UTF-8 bytes with a BOM', (text) => Buffer.from(`\uFEFF${text}`)],
  ['an ArrayBuffer', (text) => new TextEncoder().encode(text).buffer],
  ['UTF-16 LE', (text) => utf16(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16 BE', (text) => utf16(`\uFEFF${text}`).swap16()],
  ['UTF-16 with no BOM', utf16],
  ['an object', parse],
  ['3.1', (text) => text.replace('3.0.3', '3.1.0')],
  ['3.2', (text) => text.replace('3.0.3', '3.2.0')],
])('gives the same contracts for YAML and JSON with %s', async (_, save) => {
  const expected = await outlines(yaml);
  expect(expected[0].description).toBe('Lists books.\nNewest first, with prices in €.');
  expect(await outlines(save(yaml))).toEqual(expected);
  expect(await outlines(save(json))).toEqual(expected);
});

it.each([
  [
    'one byte of Windows-1252 among UTF-8',
    [Buffer.from('€ 😀 it'), [0x92], Buffer.from('s é')],
    '€ 😀 it’s é',
  ],
  ['Windows-1252 throughout', [Buffer.from('\x93Gr\xF6\xDFe\x94 \x96 5 \x80', 'latin1')], '“Größe” – 5 €'],
])('reads %s, and warns of it', async (_, bytes, description) => {
  const start = Buffer.from('openapi: 3.0.3\npaths:\n  /a:\n    get:\n      summary: ');
  const warnings = [];
  const source = Buffer.concat([start, ...bytes.map((part) => Buffer.from(part))]);
  expect(await importOpenApi(source, { onWarning: (text) => warnings.push(text) })).toMatchObject([
    { description },
  ]);
  expect(warnings).toEqual([expect.stringContaining('not UTF-8, first on line 5')]);
});

it('does not change the object that it is given', async () => {
  const document = JSON.parse(json);
  await importOpenApi(document);
  expect(document).toEqual(JSON.parse(json));
});

const bomb = [...'abcdefghi']
  .map((name, n) => `${name}: &n${n + 1} [${Array(9).fill(n ? `*n${n}` : 'x')}]`)
  .join('\n');

it.each([
  ['swaggerVersion: "1.2"', 'Swagger "1.2" is not supported'],
  ['openapi: 4.0.0', 'OpenAPI "4.0.0" is not supported'],
  ['{"name":"a"}', 'no "openapi" field'],
  ['', 'empty'],
  ['./openapi.yaml', 'Pass its content'],
  ['{\n"openapi": "3.1.0",\n"paths": {]\n}', 'line 3'],
  [bomb, 'alias'],
  [
    Buffer.from(yaml.replace('Bibliothèque', '\xC1\xE8\xE1\xEB\xE8\xEE'), 'latin1'),
    'line 3 is not valid UTF-8',
  ],
  [new URL('http://127.0.0.1/openapi.yaml'), 'a URL is not fetched'],
  [utf16(`\uFEFF${yaml}`).toString(), 'Pass the bytes'],
])('refuses what it cannot read, by name: %#', async (source, words) => {
  await expect(importOpenApi(source)).rejects.toThrow(words);
});

it('refuses a document past the limit, which is 50 MiB by default', async () => {
  await expect(importOpenApi(yaml, { maxDocumentBytes: 100 })).rejects.toThrow(
    '100 bytes (maxDocumentBytes)',
  );
  await expect(importOpenApi(new Uint8Array(50 * 2 ** 20 + 1))).rejects.toThrow('52428800 bytes');
});

it('fetches no remote $ref, and lets a filter leave its operation out', async () => {
  const { baseUrl, requests } = await mockApi();
  const document = documentOf({
    '/a': { post: { requestBody: jsonOf({ $ref: `${baseUrl}/a.json` }) }, get: {} },
  });
  await expect(importOpenApi(document)).rejects.toThrow(/"POST \/a".*is not local, and nothing is fetched/);
  expect(await importOpenApi(document, { filter: ({ method }) => method === 'GET' })).toHaveLength(1);
  expect(requests).toEqual([]);
});

it.each([
  [{}, 'points at nothing'],
  [{ A: ref('A') }, 'leads only back to itself'],
])('names the operation whose schema is broken: %j', async (schemas, words) => {
  await expect(importOne('post /a', { requestBody: jsonOf(ref('A')) }, schemas)).rejects.toThrow(
    new RegExp(`"POST /a".*${words}`),
  );
});

it('names a parameter that has no place', async () => {
  await expect(importOne('get /a', { parameters: [{ name: 'n', in: 'body' }] })).rejects.toThrow(
    '{"name":"n","in":"body"}',
  );
});
