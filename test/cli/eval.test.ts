import { describe, expect, it, vi } from 'vitest';
import { IMPORTS, PATIENT, project, startNode } from './support.js';

/** A file of cases whose trials, one after another, follow the scripts given. */
const casesFile = (scripts, more = '') => `${IMPORTS}
import { scriptedModel } from 'tool-mediator/testing';

const Cancel = defineCommand({ name: 'Cancel', description: 'Cancels', input: z.object({ id: z.int() }) });
const cancels = (id: unknown) => [{ tool: 'Cancel', input: { id } }, 'Done'];
const down = [new Error('Overloaded\\u001b[2J\\nPassed')];
const scripts = ${scripts};

export default {
  model: () => scriptedModel(scripts.shift()),
  mediator: () => createMediator().handle(Cancel, () => console.log('cancelling')),
  concurrency: 1,
  cases: [
    { name: 'cancels', say: 'Cancel order 2', effects: [{ tool: 'Cancel', input: { id: 2 } }] },
    { name: 'chats', say: 'Hello', effects: [] },
  ],
  ${more}
};
`;

const app = project(
  {
    'right.ts': casesFile("[cancels(2), ['Hi']]"),
    'mixed.ts': casesFile("[cancels('2'), cancels(3), cancels(3), ['Hi'], down, ['Hi']]", 'trials: 3'),
    'down.ts': casesFile('[cancels(2), down]'),
    'changed.ts': casesFile('[[], []]', "system: 'Be brief.'"),
    'hangs.ts': casesFile(
      '[]',
      "model: { ...scriptedModel([]), doStream: () => new Promise(() => console.log('asked')) }",
    ),
    'mediator.ts': `${IMPORTS} export default createMediator();`,
  },
  ['ai'],
);

it('prints a table, what went wrong and the fields to improve', async () => {
  const { code, stdout, stderr } = await app.run('eval', 'mixed.ts');
  expect(stdout).toBe(String.raw`CASE     RESULT  PASSED  ERRORS  STEPS  TOKENS
cancels  failed  1/3     0       6      0
chats    error   2/3     1       2      0

cancels, trials 2, 3:
  Missing effect: Cancel {"id":2}
  Unexpected effect: Cancel {"id":3}
  Expected: Cancel {"id":2}
  Called:   Cancel {"id":3}

chats, trial 2:
  Overloaded\u001b[2J\u000aPassed

TOOL    FIELD  REFUSED  REPAIRED  CALLS
Cancel  id     0        1         3

Trials: 3 passed, 2 failed, 1 error. 8 steps, 0 tokens.
Failed: 3 of 5 judged trials passed (60%), and the threshold is 100%.
`);
  expect(stderr).toContain('[####################] 6/6 trials, 3 passed\n');
  expect(code).toBe(1);
});

it.each([
  [['right.ts'], 0, { ok: true, passed: 2, cases: [{ name: 'cancels' }, { name: 'chats' }] }],
  [['mixed.ts', '--threshold', '60%'], 0, { ok: true, passRate: 0.6, threshold: 0.6, errors: 1 }],
  [['mixed.ts', '--threshold', '0.61'], 1, { ok: false }],
  [['mixed.ts', '--case', 'cancels', '--trials', '1'], 0, { passed: 1, cases: [{ name: 'cancels' }] }],
  [
    ['down.ts', '--threshold', '0'],
    2,
    { ok: false, passed: 1, verdict: expect.stringMatching(/^No verdict/) },
  ],
])('with %j, exits with %i', async (args, code, report) => {
  expect(await app.json('eval', ...args)).toMatchObject({ code, ...report });
});

it('records and replays, and fails a stale replay at any threshold', async () => {
  expect((await app.run('eval', 'right.ts', '--record', 'evals/recording.json')).code).toBe(0);
  const replay = ['--replay', 'evals/recording.json'];
  expect(await app.run('eval', 'down.ts', ...replay)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('No model was asked'),
  });
  const { code, stdout } = await app.run('eval', 'changed.ts', ...replay, '--threshold', '0');
  expect(stdout).toContain('cancels; chats:\n  The recording is stale: the system prompt has changed.');
  expect(code).toBe(1);
});

it('redraws the bar at a terminal, and keeps it out of the logs and the report', async () => {
  const asTerminal = ['--import', 'data:text/javascript,process.stderr.isTTY = true'];
  const { stderr } = await startNode([...asTerminal, app.bin, 'eval', 'right.ts'], { cwd: app.folder }).ended;
  expect(stderr.split('\r\u001b[K')).toEqual([
    '',
    '[--------------------] starting',
    'cancelling\n',
    '[##########----------] 1/2 trials, 1 passed',
    '[####################] 2/2 trials, 2 passed',
    '',
  ]);
});

it('stops at Ctrl-C', async () => {
  const { child, seen, ended } = app.start('eval', 'hangs.ts', '--record', 'never.json');
  await vi.waitFor(() => expect(seen.stderr).toContain('asked'), PATIENT);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, stderr: expect.stringContaining('Nothing was recorded') });
});

it.each([
  [['mediator.ts'], 'is not the options of evaluate'],
  [['right.ts', '--case', 'cancel'], 'There is no case "cancel". The nearest is "cancels"'],
  [['right.ts', '--threshold', '90'], 'such as 0.9 or 90%'],
  [['right.ts', '--record', 'a.json', '--replay', 'a.json'], 'not both'],
  [['right.ts', '--record', 'package.json'], 'it is not a recording'],
])('refuses %j', async (args, message) => {
  const stderr = expect.stringContaining(message);
  expect(await app.run('eval', ...args)).toMatchObject({ code: 2, stdout: '', stderr });
});

describe('without the AI SDK', () => {
  const bare = project({
    'main.js': `${IMPORTS}
      import { recordCalls, scriptedModel } from 'tool-mediator/testing';
      console.log(recordCalls(createMediator()), scriptedModel([]).modelId);`,
  });

  it('the rest of /testing still loads', async () => {
    const { ended } = startNode(['main.js'], { cwd: bare.folder });
    expect(await ended).toEqual({ code: 0, stdout: '[] scripted\n', stderr: '' });
  });
});
