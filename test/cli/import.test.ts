import { join } from 'node:path';
import { expect, it } from 'vitest';
import { project, ROOT, startNode } from './support.js';

const SPEC = String.raw`openapi: 3.0.3
info: { title: "Pets \e[2J\u009b\u202e", version: '1' }
paths:
  /pets/{id}:
    parameters: [{ name: id, in: path, required: true, schema: { type: integer } }]
    get:
      operationId: getPet
      summary: "Finds a pet */ \e]0;title\a\u202e"
      tags: [reading]
      responses:
        '200':
          description: The pet
          content:
            application/json:
              schema: { type: object, required: [name], properties: { name: { type: string } } }
    delete:
      operationId: deletePet
      responses: { '204': { description: Gone } }
`;

const app = project({
  'pets.yaml': SPEC,
  'swagger.json': '{"swagger":"1.2"}',
  'split.yaml': 'swagger: "2.0"\npaths: { /a: { post: { $ref: add.yaml }, put: { $ref: absent.yaml } } }',
  'add.yaml':
    'parameters: [{ name: api_key, in: query, required: true, type: string }, { name: title, in: formData, type: string }]',
  'app.ts': `
    import { createMediator } from 'tool-mediator';
    import { DeletePet, GetPet } from './pets.js';
    const mediator = createMediator()
      .handle(GetPet, ({ id }) => ({ name: 'Pet ' + id.toFixed() }))
      .handle(DeletePet, () => {});
    // @ts-expect-error the id is a number
    export const mistake = () => mediator.request(GetPet, { id: 'one' });
    export default mediator;`,
  'tsconfig.check.json': JSON.stringify({
    extends: join(ROOT, 'tsconfig.json'),
    compilerOptions: { typeRoots: [join(ROOT, 'node_modules/@types')] },
    include: ['app.ts'],
  }),
});

it('writes typed contracts that compile and run', async () => {
  expect(await app.run('import', 'pets.yaml', '--out', 'pets.ts')).toMatchObject({
    code: 0,
    stdout: 'Wrote 2 contracts to pets.ts.\n',
  });
  const tsc = startNode([join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', 'tsconfig.check.json'], {
    cwd: app.folder,
  });
  expect(await tsc.ended).toMatchObject({ code: 0, stdout: '' });
  expect((await app.json('list', 'app.ts')).tools).toMatchObject([
    { description: expect.stringContaining('Finds a pet */'), guards: [] },
    { guards: ['approval'] },
  ]);
}, 180_000);

it("prints the same source for a document from a pipe, with none of the document's control characters", async () => {
  const { stdout } = await app.pipe(
    Buffer.from(`\ufeff${SPEC.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'import',
    '-',
  );
  expect(stdout).toBe((await app.json('import', 'pets.yaml')).source);
  expect(stdout).toMatch(/^[\n -~]+$/);
});

it('narrows by tag, and drops approval on request', async () => {
  expect((await app.json('import', 'pets.yaml', '--only', 'reading')).contracts).toHaveLength(1);
  const { source, contracts } = await app.json('import', 'pets.yaml', '--only', 'deletePet', '--no-approval');
  expect(contracts).toHaveLength(1);
  expect(source).toContain('DeletePet');
  expect(source).not.toContain('approval');
});

it('reads the files beside a document, skips what is invalid and hides a parameter', async () => {
  const { code, stdout, stderr } = await app.run(
    'import',
    'split.yaml',
    '--skip-invalid',
    '--hide-parameter',
    'api_key',
    '--json',
  );
  const { contracts, skipped, source } = JSON.parse(stdout);
  expect([code, contracts, skipped]).toEqual([0, ['postA'], [expect.stringContaining('PUT /a')]]);
  expect(stderr).toContain('Skipped "PUT /a"');
  expect(source).toContain('title?: string');
  expect(source).not.toContain('api_key');
});

it('makes the folder that it writes to', async () => {
  await app.run('import', 'pets.yaml', '--out', 'generated/api/pets.ts');
  expect(app.read('generated/api/pets.ts')).toContain('DeletePet');
});

it('replaces a file only with --force', async () => {
  app.write('mine.ts', 'edited by hand');
  expect(await app.run('import', 'pets.yaml', '-o', 'mine.ts')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Add --force'),
  });
  expect(app.read('mine.ts')).toBe('edited by hand');
  await app.run('import', 'pets.yaml', '-o', 'mine.ts', '--force');
  expect(app.read('mine.ts')).toContain('GetPet');
});

it.each([
  [['swagger.json'], 'Swagger "1.2" is not supported'],
  [['split.yaml'], '"PUT /a": $ref "absent.yaml"'],
  [['split.yaml', '--root-folder', 'nowhere'], 'there is no file or folder "nowhere"'],
  [['absent.yaml'], 'Cannot read absent.yaml'],
  [['http://localhost/pets.yaml'], 'nothing is fetched'],
  [['pets.yaml', '--only', 'raeding'], 'has no tag or operation "raeding"'],
])('refuses %j', async (args, message) => {
  expect(await app.run('import', ...args)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
