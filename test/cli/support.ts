import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, onTestFinished } from 'vitest';
import { buildPackage } from '../package/build.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
export const PATIENT = { timeout: 40_000 };

/** The first lines of a user's module. */
export const IMPORTS = `
import { createMediator, defineCommand, defineRequest, defineStream, MediatorError } from 'tool-mediator';
import { z } from 'zod';
`;

/** Starts Node, and gathers what it prints. */
export function startNode(args, options) {
  const child = spawn(process.execPath, args, options);
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (seen[name] += text));
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, seen, ended: once(child, 'close').then(([code]) => ({ code, ...seen })) };
}

/** A user's project in a temporary folder, with a built copy of the package and only the peers named. */
export function project(files = {}, peers = []) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tool-mediator-')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const place = (name) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    return join(folder, name);
  };
  const write = (name, content) => writeFileSync(place(name), content);

  buildPackage(place('node_modules/tool-mediator'));
  for (const name of [...Object.keys(MANIFEST.dependencies), 'zod', ...peers]) {
    symlinkSync(join(ROOT, 'node_modules', name), place(`node_modules/${name}`), 'junction');
  }
  for (const [name, content] of Object.entries({ 'package.json': '{"type":"module"}', ...files }))
    write(name, content);

  const bin = join(folder, 'node_modules/tool-mediator', MANIFEST.bin['tool-mediator']);
  const start = (...args) => startNode([bin, ...args], { cwd: folder });
  const pipe = (input, ...args) => {
    const { child, ended } = start(...args);
    child.stdin.end(input);
    return ended;
  };
  const run = (...args) => pipe(undefined, ...args);
  const json = async (...args) => {
    const { code, stdout } = await run(...args, '--json');
    return { code, ...JSON.parse(stdout) };
  };
  return {
    folder,
    bin,
    write,
    start,
    pipe,
    run,
    json,
    read: (name) => readFileSync(join(folder, name), 'utf8'),
  };
}

/** A module with a little of everything. It logs as it loads. */
export const APP = `${IMPORTS}
import { modelNoteKey, repairsKey } from 'tool-mediator';
import { authorize, rateLimit } from 'tool-mediator/middleware';

console.log('loading');

const Echo = defineRequest({
  name: 'text.echo',
  description: 'Says it back',
  input: z.object({ text: z.string().describe('What to say'), times: z.int().optional().describe('How often') }),
  http: { method: 'GET', path: '/echo/{text}' },
});
const Refund = defineCommand({ name: 'Refund', description: 'Pays back', approval: true });
const Count = defineStream({ name: 'Count', description: 'Counts to three' });
const Fail = defineRequest({ name: 'Fail', description: 'Fails', input: z.object({ text: z.string().optional() }) });
const Hang = defineCommand({ name: 'Hang', description: 'Waits' });
const Admin = defineRequest({ name: 'Admin', description: 'For admins' });
const Report = defineRequest({ name: 'Report', description: 'Is switched off' });

const mediator = createMediator()
  .handle(Echo, ({ text }, ctx) => {
    console.log('echoing', text);
    process.stdout.write('no line end');
    return { text, origin: ctx.origin.kind, caller: ctx.caller?.id, repaired: ctx.get(repairsKey)?.length };
  })
  .handle(Refund, () => console.log('refunded'), { use: [rateLimit({ limit: 5, windowMs: 1000 })] })
  .handle(Count, function* (_input, ctx) {
    ctx.set(modelNoteKey, 'That is all');
    yield* [1, 2, 3];
  })
  .handle(Fail, ({ text }) => {
    throw text ? new MediatorError('not_found', text) : new Error('password=FAKE');
  })
  .handle(Hang, (_input, { signal }) => new Promise((_resolve, reject) => {
    const timer = setInterval(() => console.log('waiting'), 20);
    signal.addEventListener('abort', () => (clearInterval(timer), console.log('aborted'), reject(signal.reason)));
  }))
  .handle(Admin, () => 'Welcome', { use: [authorize(({ caller }) => caller?.roles?.includes('admin'), { hide: true })] });
mediator.group('reports', { enabled: false }).handle(Report, () => 1);
export default mediator;
`;
