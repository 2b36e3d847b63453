// Follows docs/getting-started.md in an empty folder, from the packed package: its commands, its files and its clicks.
// That app then tries what docs/mediator.md says about bundles and hot reloading.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { check } from '../../../test/support/check.js';
import { freePort } from '../../../test/support/free-port.js';
import { launchBrowser } from './browser.js';
import { layouts } from './layouts.js';
import { buildNext, startNext } from './next.js';

const root = join(import.meta.dirname, '../../..');
const guide = readFileSync(join(root, 'docs/getting-started.md'), 'utf8');
const folder = mkdtempSync(join(tmpdir(), 'tool-mediator-start-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
const app = { cwd: join(folder, 'shop-chat'), port: await freePort('127.0.0.1') };
const origin = `http://127.0.0.1:${app.port}`;

function shell(script: string, cwd: string): string {
  const env = { ...process.env, npm_config_audit: 'false', npm_config_loglevel: 'error' };
  return execFileSync('bash', ['-ec', script], { cwd, env, encoding: 'utf8' });
}

function write(files: Record<string, string>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(app.cwd, path)), { recursive: true });
    writeFileSync(join(app.cwd, path), text);
  }
}

/** Asks for a path until the reply or the server's log has this text. A dev server needs time to notice a save. */
async function eventually(path: string, expected: RegExp, log = () => ''): Promise<void> {
  const giveUpAt = Date.now() + 60_000;
  const read = async () => (await (await fetch(origin + path)).text()) + log();
  while (Date.now() < giveUpAt && !expected.test(await read())) await setTimeout(250);
  assert.match(await read(), expected);
}

shell(`npm pack --ignore-scripts --pack-destination '${folder}'`, root);
const [, install = ''] = guide.match(/```sh\n(.*?)```/s) ?? [];
shell(install.replace('path/to', folder), folder);
// Each block's first line names its file.
const blocks = [...guide.matchAll(/```tsx?\n(\/\/ (\S+)\n.*?)```/gs)];
assert.equal(blocks.length, guide.match(/```ts/g)?.length);
const files = Object.fromEntries(blocks.map(([, code, path]) => [path, code]));
write(files);

const dev = await startNext('dev', app);

await check('getting started: the refund waits over a reload, and runs once', async () => {
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    // The page asks for the stored chat once its script runs.
    await Promise.all([page.waitForResponse(/api\/chat/), page.goto(origin)]);
    for (const [text, expected] of [
      ['What did I order?', 'You have one order'],
      ['Refund it', 'Run Refund'],
    ] as const) {
      await page.getByLabel('Message').fill(text);
      await Promise.all([
        page.waitForEvent('requestfinished', (request) => request.method() === 'POST'),
        page.keyboard.press('Enter'),
      ]);
      await page.getByText(expected).waitFor();
    }
    await page.reload();
    await page.getByRole('button', { name: 'Approve' }).click();
    await page.getByText('The shop says').waitFor();
    await page.getByText('Refund {"orderId":1}: output-available').waitFor();
    assert.equal(dev.log().match(/A model called Refund/g)?.length, 1);
  } finally {
    await browser.close();
  }
});

await check('next dev: the advised layout serves a page and a route, and takes each save', async () => {
  for (const count of [1, 2, 3]) {
    write(layouts.advised(count));
    await eventually('/advised', new RegExp(`Orders: ${count}`));
    await eventually('/advised/api/count', new RegExp(`^${count}$`));
  }
});

await check('next dev: a feature file that registers itself works, or the error names the fix', async () => {
  for (const count of [1, 2, 3]) {
    write(layouts.selfRegistering(count));
    await eventually(
      '/self/api',
      new RegExp(`^${count}\\b|CountOrders.*register all handlers in one module`),
      dev.log,
    );
  }
});

async function checkGlobalMediator(log: () => string): Promise<void> {
  await eventually('/global', /Orders: 1/);
  await eventually('/global/api', /^1\b|Another contract of that name.*do not keep it on globalThis/, log);
}

await check('next dev: a mediator on globalThis works, or the error names the fix', () => {
  write(layouts.global(1));
  return checkGlobalMediator(dev.log);
});

await dev.kill();

await check('getting started: it builds and passes the type check, with a real provider too', () => {
  const [, addProvider = ''] = guide.match(/`(npm install @ai-sdk\/openai.*?)`/) ?? [];
  shell(addProvider, app.cwd);
  const route = files['app/api/chat/route.ts'].replace(/scriptedModel\(\[.*?\n {2}\]\)/s, "openai('gpt-5')");
  assert.match(route, /model: openai/);
  write({ 'app/api/real/route.ts': `import { openai } from '@ai-sdk/openai';\n${route}` });
  // @ai-sdk/react pins its own copy of `ai`, so these types cross from one copy to the other.
  write({
    'lib/typed-chat.ts': `
      import { useChat } from '@ai-sdk/react';
      import { DefaultChatTransport, type UIMessage } from 'ai';
      type Message = UIMessage<unknown, never, { Refund: { input: { orderId: number }; output: string } }>;
      export const useShopChat = (messages: Message[]) =>
        useChat<Message>({ messages, transport: new DefaultChatTransport({ api: '/api/chat' }) });`,
  });
  buildNext(app.cwd);
});

await check(
  'next build: the advised layout works, and one on globalThis works or names the fix',
  async () => {
    const built = await startNext('start', app);
    try {
      await eventually('/advised', /Orders: 3/);
      await eventually('/advised/api/count', /^3$/);
      await checkGlobalMediator(built.log);
    } finally {
      await built.kill();
    }
  },
);

await check("the command loads a module that imports 'server-only' and needs .env", () => {
  write({
    '.env': 'SHOP_NAME=Beans\n',
    'lib/private.ts': `import 'server-only';
      if (!process.env.SHOP_NAME) throw new Error('SHOP_NAME is not set.');
      export { mediator as default } from './shop';`,
  });
  assert.match(shell('node_modules/.bin/tool-mediator list lib/private.ts', app.cwd), /Refund/);
});
