import { expect, it, vi } from 'vitest';
import { APP, IMPORTS, PATIENT, project } from './support.js';

const app = project({
  'app.ts': APP,
  'guarded.ts': `${IMPORTS}
    export default createMediator().handle(defineCommand({ name: 'Wipe', description: 'Wipes' }), () => {
      throw new MediatorError('forbidden', 'Admins only.');
    });`,
  // Node has no way to open a terminal, so this module says that its pipes are one.
  'terminal.ts': `process.stdin.isTTY = process.stderr.isTTY = true; export { default } from './app.js';`,
});
const call = (...args) => app.run('call', 'app.ts', ...args);

it("calls as a model would, and keeps a handler's logs out of the result", async () => {
  const { code, stdout, stderr } = await call('text_echo', '{"text":"hi","times":"2"}', '--caller', 'ann');
  expect([code, JSON.parse(stdout)]).toEqual([0, { text: 'hi', origin: 'ai', caller: 'ann', repaired: 1 }]);
  expect(stderr).toMatch(/echoing hi.*Repaired times \(number\)/s);
});

it("gives a stream's whole result beside the model's copy", async () => {
  expect(await app.json('call', 'app.ts', 'Count')).toEqual({
    code: 0,
    ok: true,
    result: [1, 2, 3],
    forModel: { result: [1, 2, 3], note: 'That is all' },
    repairs: [],
  });
});

it('reads arguments from standard input, and prints a large result in full', async () => {
  const text = 'é'.repeat(300_000);
  const input = Buffer.from(`\ufeff${JSON.stringify({ text })}\r\n`, 'utf16le');
  const { stdout } = await app.pipe(input, 'call', 'app.ts', 'text_echo', '-', '--json');
  expect(JSON.parse(stdout).result.text).toBe(text);
});

it.each([
  [['text_echo', '{"txet":"hi"}'], 'invalid_input'],
  [['Fail', '{"text":"No such thing"}'], 'not_found'],
  [['Fail'], 'internal'],
  [['Report'], 'unavailable'],
])('fails %j with %s and exit code 1', async (args, code) => {
  const answer = await app.json('call', 'app.ts', ...args);
  expect(answer).toMatchObject({ code: 1, ok: false, error: { code } });
  expect(answer.error.message).not.toContain('FAKE');
});

it.each([
  [['text_echo', '{text:hi}'], 'The argument is not JSON'],
  [['Admin'], 'Admin is hidden from this caller'],
])('cannot run %j', async (args, message) => {
  expect(await call(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

it('suggests --caller only to a refused call that had none', async () => {
  expect((await app.run('call', 'guarded.ts', 'Wipe')).stderr).toContain('add --caller');
  expect((await app.run('call', 'guarded.ts', 'Wipe', '--caller', 'ann')).stderr).toBe(
    'forbidden: Admins only.\n',
  );
});

it('takes approval from --approve, and not from a pipe', async () => {
  const refused = await app.pipe('y\n', 'call', 'app.ts', 'Refund');
  expect(refused).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/approval_required.*add --approve/s),
  });
  expect(refused.stderr).not.toContain('refunded');
  expect(await call('Refund', '--approve')).toEqual({
    code: 0,
    stdout: 'Command executed successfully\n',
    stderr: 'loading\nrefunded\n',
  });
});

it.each([
  ['y\n', 0],
  ['\n', 1],
  ['', 1],
])('asks a person at a terminal: %j exits with %i', async (typed, code) => {
  const ended = await app.pipe(typed, 'call', 'terminal.ts', 'Refund');
  expect(ended).toMatchObject({ code, stderr: expect.stringMatching(/Allow Refund\?.*Approve\? \[y\/N\]/s) });
  expect(ended.stderr.includes('refunded')).toBe(code === 0);
});

it('aborts the handler on Ctrl-C', async () => {
  const { child, seen, ended } = app.start('call', 'app.ts', 'Hang');
  await vi.waitUntil(() => seen.stderr.includes('waiting'), PATIENT);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, stderr: expect.stringContaining('aborted') });
});

it('lets no text drive the terminal, in a result, an error or a log', async () => {
  const text = 'a\u001b]0;title\u0007\u001b[2J\u009b1m\r\u202e\u{e0041}b';
  const echoed = await call('text_echo', JSON.stringify({ text }));
  const failed = await call('Fail', JSON.stringify({ text }));
  expect(JSON.parse(echoed.stdout).text).toBe(text);
  expect(failed.stderr).toContain(String.raw`not_found: a\u001b]0;title\u0007`);
  expect(echoed.stdout + echoed.stderr + failed.stderr).toMatch(/^[\n -~]+$/);
});
