import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { importOpenApi } from 'tool-mediator/openapi';
import { toolSchema } from 'tool-mediator/schema';
import { afterAll, describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { accepts, documentOf, fieldsOf, importOne, jsonOf, object, query, ref, text } from '../../support.js';

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'tool-mediator-')));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Writes files into a new folder. `load` imports its `api/main.yaml`. */
function folderOf(files) {
  const folder = mkdtempSync(join(scratch, 'case-'));
  const write = (name, content) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), name.endsWith('.json') ? JSON.stringify(content) : stringify(content));
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  const load = (options?) => importOpenApi(pathToFileURL(join(folder, 'api/main.yaml')), options);
  return { folder, write, load };
}

const posting = ($ref) => documentOf({ '/a': { post: { requestBody: jsonOf({ $ref }) } } });
const add = { operationId: 'add', parameters: [query('q', text)], requestBody: jsonOf(object({ a: text })) };

describe('references in one file', () => {
  it.each([
    ['an operation', { '/a': { post: { $ref: '#/components/x-add' } } }],
    ['a path item', { '/a': { $ref: '#/components/pathItems/A' } }],
    ['all paths', { $ref: '#/components/x-paths' }],
    ['an operation at another path', { '/a': { post: { $ref: '#/components/x-paths/~1a/post' } } }],
  ])('are followed at %s', async (_, paths) => {
    const components = { 'x-add': add, pathItems: { A: { post: add } }, 'x-paths': { '/a': { post: add } } };
    const [contract] = await importOpenApi(documentOf(paths, {}, components));
    expect([contract.name, fieldsOf(contract)]).toEqual(['add', ['q', 'a']]);
  });

  const whole = { type: 'integer' };
  it.each([
    ['an $anchor', '#count', { Count: { ...whole, $anchor: 'count' } }],
    [
      'an $id',
      'https://schemas.invalid/count',
      { Count: { ...whole, $id: 'https://schemas.invalid/count' } },
    ],
    ['a percent sign', '#/components/schemas/100%', { '100%': whole }],
    ['an escaped name', '#/components/schemas/Page%C2%ABa%C2%BB', { 'Page«a»': whole }],
    ['$defs of its own', '#/components/schemas/A', { A: { $ref: '#/$defs/B', $defs: { B: whole } } }],
  ])('find a schema with %s', async (_, $ref, schemas) => {
    const { input } = await importOne('get /a', { parameters: [query('n', { $ref })] }, schemas);
    expect([accepts(input, { n: 1 }), accepts(input, { n: 'x' })]).toEqual([true, false]);
  });

  it('are refused if they pass through themselves', async () => {
    await expect(importOne('post /a', { requestBody: jsonOf(ref('A')) }, { A: ref('A/b') })).rejects.toThrow(
      'points at nothing',
    );
  });
});

describe('a document in several files', () => {
  it('has each reference read from the file that it is in', async () => {
    const { load } = folderOf({
      'api/main.yaml': documentOf({ '/a': { $ref: 'paths/a.yaml' } }, { $ref: 'my%20models/index.yaml' }),
      'api/paths/a.yaml': { post: { $ref: './a/add.json' } },
      'api/paths/a/add.json': {
        parameters: [{ $ref: '..\\..\\shared.yaml#/limit' }],
        requestBody: jsonOf(ref('Tree')),
      },
      'api/shared.yaml': { limit: query('limit', { $ref: '#/Size' }), Size: { type: 'integer' } },
      'api/my models/index.yaml': { Tree: { $ref: 'tree.yaml' } },
      'api/my models/tree.yaml': {
        ...object({ size: { $ref: '#/Size' }, next: { $ref: 'tree.yaml' } }),
        Size: text,
      },
    });
    const [contract] = await load();
    expect(toolSchema(contract).properties).toMatchObject({ limit: { type: 'integer' }, size: text });
    expect(['s', 1].map((size) => accepts(contract.input, { next: { next: { size } } }))).toEqual([
      true,
      false,
    ]);
  });

  it('may map a discriminator to files', async () => {
    const { load } = folderOf({
      'api/main.yaml': posting('models/pet.yaml'),
      'api/models/pet.yaml': {
        ...object({ kind: text }),
        discriminator: { propertyName: 'kind', mapping: { cat: './cat.yaml' } },
      },
      'api/models/cat.yaml': { allOf: [{ $ref: 'pet.yaml' }, object({ purr: { $ref: 'purr.yaml' } })] },
      'api/models/purr.yaml': { type: 'boolean' },
    });
    expect(toolSchema((await load())[0]).properties.purr.type).toBe('boolean');
  });

  it('may be Swagger 2', async () => {
    const { load } = folderOf({
      'api/main.yaml': {
        swagger: '2.0',
        paths: { '/a': { post: { parameters: [{ $ref: 'in/body.yaml' }] } } },
      },
      'api/in/body.yaml': { name: 'pet', in: 'body', schema: { $ref: 'pet.yaml' } },
      'api/in/pet.yaml': object({ name: text }),
    });
    expect(fieldsOf((await load())[0])).toEqual(['name']);
  });

  it('gives no empty tool when its other files cannot be read', async () => {
    const document = documentOf({ '/a': { post: { $ref: 'add.yaml' } } });
    await expect(importOpenApi(document)).rejects.toThrow(/"POST \/a".*import it as a file/);
    const { load, write } = folderOf({ 'api/main.yaml': document });
    await expect(load()).rejects.toThrow(/"POST \/a": \$ref "add.yaml": there is no file/);
    write('api/add.yaml', null);
    await expect(load()).rejects.toThrow('does not point at an object');
  });

  it('has one size limit for all of them', async () => {
    const { load } = folderOf({
      'api/main.yaml': posting('a.yaml'),
      'api/a.yaml': { description: 'x'.repeat(900) },
    });
    await expect(load({ maxDocumentBytes: 1000 })).rejects.toThrow('maxDocumentBytes');
  });
});

describe("a file outside the document's folder", () => {
  const secret = object({ secret: text });
  const { folder, write, load } = folderOf({
    'out.yaml': secret,
    'api-2/out.yaml': secret,
    'api/sub/in.yaml': object({ a: text }),
  });
  symlinkSync(join(folder, 'out.yaml'), join(folder, 'api/link.yaml'));
  symlinkSync(folder, join(folder, 'api/up'));
  symlinkSync(join(folder, 'api/sub/in.yaml'), join(folder, 'api/alias.yaml'));

  it.each([
    ['..', '../out.yaml'],
    ['escaped dots', '%2e%2e/out.yaml'],
    ['backslashes', 'sub\\..\\..\\out.yaml'],
    ['a folder whose name starts the same', '../api-2/out.yaml'],
    ['an absolute path', join(folder, 'out.yaml')],
    ['a file: URL', pathToFileURL(join(folder, 'out.yaml')).href],
    ['a link to a file', 'link.yaml'],
    ['a link to a folder', 'up/out.yaml'],
  ])('is read through %s only with rootFolder', async (_, reference) => {
    write('api/main.yaml', posting(reference));
    await expect(load()).rejects.toThrow(/outside the folder.*rootFolder/);
    expect(fieldsOf((await load({ rootFolder: folder }))[0])).toEqual(['secret']);
  });

  it('gets the same answer if it does not exist', async () => {
    write('api/main.yaml', posting('../absent.yaml'));
    await expect(load()).rejects.toThrow('outside the folder');
  });

  it('is not confused with a link that stays inside, or with a folder', async () => {
    write('api/main.yaml', posting('alias.yaml'));
    expect(fieldsOf((await load())[0])).toEqual(['a']);
    write('api/main.yaml', posting('sub'));
    await expect(load()).rejects.toThrow('not a regular file');
  });

  it('is never read, however the path is spelt', async () => {
    const step = fc.constantFrom('../', '..\\', './', 'sub/', 'up/', 'api/', '%2E%2E/', '..%2F', '.\t./');
    const reference = fc.tuple(
      fc.array(step, { maxLength: 4 }),
      fc.constantFrom('out.yaml', 'link.yaml', 'out.yaml?a'),
    );
    await fc.assert(
      fc.asyncProperty(reference, async ([steps, name]) => {
        write('api/main.yaml', posting(steps.join('') + name));
        await expect(load()).rejects.toThrow('$ref');
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});
