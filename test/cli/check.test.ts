import { expect, it } from 'vitest';
import { IMPORTS, project } from './support.js';

const moduleOf = (...definitions) => `${IMPORTS}
const mediator = createMediator();
for (const definition of [${definitions.join(',')}]) {
  mediator.handle(defineRequest({ description: 'Does it', ...definition }), () => {});
}
export default mediator;`;
const many = (count) => moduleOf(`...Array.from({ length: ${count} }, (_, n) => ({ name: 'Tool' + n }))`);
const ID = `z.int().describe('The order number')`;

const sharing = (zip) => {
  const address = `z.object({ zip: ${zip}, street: z.string().describe('Where it goes. '.repeat(20)) })`;
  return moduleOf(
    ...['A', 'B'].map((name) => `{ name: '${name}', output: z.object({ ${name}: ${address} }) }`),
  );
};

const app = project({
  'v1.ts': moduleOf(
    `{ name: 'Find', input: z.object({ id: ${ID} }), http: { method: 'GET', path: '/orders/{id}' } }`,
  ),
  'v2.ts': moduleOf(`{ name: 'Find', input: z.object({ id: ${ID}, shop: ${ID} }) }`),
  'untidy.ts': moduleOf(
    `{ name: 'Tag', input: z.object({
      data: z.any().describe('Anything'),
      note: z.string().describe('A note').nullable(),
      lines: z.array(z.object({ is: z.literal('line'), sku: z.string() })),
    }) }`,
  ),
  'unsound.ts': moduleOf(
    `{ name: 'a.b' }`,
    `{ name: 'a_b' }`,
    `{ name: 'Odd', input: z.object({ key: z.symbol() }) }`,
  ),
  'large.ts': moduleOf(`{ name: 'Big', input: z.object({ id: z.int().describe('x'.repeat(20_000)) }) }`),
  'sharing.ts': sharing('z.string()'),
  'sharing-changed.ts': sharing('z.int()'),
  'upload.ts': moduleOf(`{
    name: 'Upload', description: undefined, input: z.object({ scan: z.file() }),
    http: { method: 'POST', path: '/scans', body: 'multipart' },
  }`),
  'effects.ts': moduleOf(
    `{ name: 'Find' }`,
    `{ name: 'Pay', tool: { readOnly: false } }`,
    `{ name: 'Refund', tool: { readOnly: false }, approval: true }`,
  ),
  'many.ts': many(31),
  'too-many.ts': many(129),
});
const rulesOf = ({ code, findings }) => [code, ...findings.map(({ level, rule }) => `${level} ${rule}`)];

it('lists the tools with effects that have no approval rule, and still passes', async () => {
  expect(await app.run('check', 'effects.ts', '--error-on-warnings')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('These tools have effects and no approval rule: Pay.'),
  });
});

it('warns of undescribed fields and of what a strict provider would refuse', async () => {
  expect(await app.run('check', 'untidy.ts')).toEqual({
    code: 0,
    stderr: '',
    stdout: `warning  Tag: with openai-strict it is sent non-strict, because data takes any value.
warning  Tag: with anthropic-strict it is sent non-strict, because data takes any value.
warning  Tag: no description for lines, lines[].sku.
1 tool checked: 0 errors, 3 warnings.
`,
  });
  expect(rulesOf(await app.json('check', 'untidy.ts', '--dialect', 'gemini', '--error-on-warnings'))).toEqual(
    [1, 'warning description'],
  );
});

it('reports every contract that cannot be a tool, not only the first', async () => {
  const answer = await app.json('check', 'unsound.ts');
  expect(rulesOf(answer)).toEqual([1, 'error name', 'error schema']);
  expect(answer.findings[1]).toMatchObject({
    contract: 'Odd',
    message: expect.stringContaining('key is of type "symbol"'),
  });
});

it.each([
  [['many.ts'], [0, 'warning count']],
  [['too-many.ts'], [1, 'error count']],
  [
    ['too-many.ts', '--dialect', 'gemini'],
    [0, 'warning count'],
  ],
  [['too-many.ts', '--dialect', 'portable', '--max-tools', '129'], [0]],
  [
    ['many.ts', '--max-tools', '30'],
    [1, 'error count'],
  ],
])('counts tools: %j', async (args, expected) => {
  expect(rulesOf(await app.json('check', ...args)).filter((each) => each !== 'warning strict')).toEqual(
    expected,
  );
});

it('saves a snapshot, finds what breaks since, and does not save over the evidence', async () => {
  expect(await app.run('check', 'v1.ts', '--save', 'api.json')).toMatchObject({ code: 0 });
  const saved = app.read('api.json');
  expect(await app.json('check', 'v1.ts', '--against', 'api.json')).toMatchObject({
    code: 0,
    ok: true,
    findings: [],
  });
  expect(await app.run('check', 'v2.ts', '--against', 'api.json', '--save', 'api.json')).toMatchObject({
    code: 1,
    stdout: `error    Find: the route GET /orders/{id} is gone.
error    Find: input.shop is now required.
1 tool checked: 2 errors, 0 warnings.
api.json was not saved, because there are errors.
`,
  });
  expect(app.read('api.json')).toBe(saved);
});

it('saves once what schemas have in common, and finds a change to it in each', async () => {
  await app.run('check', 'sharing.ts', '--save', 'shared.json');
  expect(app.read('shared.json').match(/"description": "Where it goes/g)).toHaveLength(1);
  expect(rulesOf(await app.json('check', 'sharing.ts', '--against', 'shared.json'))).toEqual([0]);
  const { findings } = await app.json('check', 'sharing-changed.ts', '--against', 'shared.json');
  expect(findings.map(({ message }) => message)).toEqual([
    'A: output.A.zip may now be an integer.',
    'B: output.B.zip may now be an integer.',
  ]);
});

it('warns that nothing is a tool, and still records a route that takes a file', async () => {
  expect(await app.json('check', 'upload.ts', '--save', 'upload.json')).toMatchObject({
    code: 0,
    findings: [{ level: 'warning', message: expect.stringContaining('Upload (it has no description)') }],
  });
  expect(JSON.parse(app.read('upload.json')).contracts[0].input.required).toEqual(['scan']);
});

it('warns of a tool that fills the prompt', async () => {
  expect(rulesOf(await app.json('check', 'large.ts'))).toEqual([0, 'warning size']);
});

it('opens a version 1 snapshot, saved as Windows would', async () => {
  const fixture = `{"version":1,"contracts":[\r
    {"name":"Find","kind":"request","tool":"Find","route":"GET /orders/{id}","approval":"never",\r
     "input":{"type":"object","properties":{"id":{"$shared":"a1"}},"required":["id"],"additionalProperties":false}}],\r
    "shared":{"a1":{"type":"number"}}}`;
  app.write('old.json', Buffer.from(`\ufeff${fixture}`, 'utf16le'));
  const { findings } = await app.json('check', 'v1.ts', '--against', 'old.json');
  expect(findings.map(({ message }) => message)).toEqual(['Find: input.id no longer takes a number.']);
});

it.each([
  [undefined, 'Cannot read absent.json: there is no such file'],
  ['{"version":1,', 'is not JSON'],
  ['{"name":"app","version":"2"}', 'is not a snapshot'],
  [
    '{"version":1,"contracts":[{"$shared":"a"}],"shared":{"a":{"$shared":"a"}}}',
    'shared part "a" is missing',
  ],
  ['{"version":2,"contracts":[]}', 'is a version 2 snapshot. Update tool-mediator'],
])('refuses the snapshot %s', async (content, message) => {
  if (content) app.write('bad.json', content);
  const ended = await app.run('check', 'v1.ts', '--against', content ? 'bad.json' : 'absent.json');
  expect(ended).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});
