import { expect, it } from 'vitest';
import { APP, project } from './support.js';

const app = project({ 'app.ts': APP });

it('lists tools with their guards and sizes, with no optional peer installed', async () => {
  const { code, stdout } = await app.run('list', 'app.ts');
  expect(code).toBe(0);
  expect(stdout).toMatch(/^TOOL +KIND +GUARDS +CHARS\ntext_echo +request +- +\d+\n/);
  expect(stdout).toMatch(/^Refund +command +rateLimit, approval +\d+$/m);
  expect(stdout).toMatch(/^Admin \(hidden\) +request +authorize .*\nReport \(off\)/m);
  expect(stdout).toMatch(/^5 tools offered: \d+ characters in each prompt, roughly \d+ tokens\.$/m);
});

it('measures the schema of the dialect, for the caller', async () => {
  const dialect = ['--dialect', 'openai-strict'];
  const { tools, chars } = await app.json(
    'list',
    'app.ts',
    ...dialect,
    '--caller',
    '{"id":"a","roles":["admin"]}',
  );
  const parameters = JSON.parse((await app.run('schema', 'app.ts', 'text.echo', ...dialect)).stdout);
  expect(parameters.required).toEqual(['text', 'times']);
  expect(tools[0].chars).toBe(
    JSON.stringify({ name: 'text_echo', description: 'Says it back', parameters }).length,
  );
  expect(tools.filter(({ status }) => status !== 'offered').map(({ name }) => name)).toEqual(['Report']);
  expect(chars).toBe(tools.slice(0, -1).reduce((sum, tool) => sum + tool.chars, 0));
});

it('prints the portable schema by default, and names the nearest tool to a wrong name', async () => {
  expect(await app.json('schema', 'app.ts', 'text_echo')).toMatchObject({
    code: 0,
    type: 'object',
    required: ['text'],
  });
  expect(await app.run('schema', 'app.ts', 'refnd')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('The nearest is Refund'),
  });
});

it('ends quietly when its reader has left', async () => {
  const { child, ended } = app.start('list', 'app.ts');
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: 'loading\n' });
});
