// Drives the built app in Chromium.
//   npm run build && npm test [-- FOLDER_FOR_SCREENSHOTS]
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from '@libsql/client';
import { check } from '../../../test/support/check.js';
import { freePort } from '../../../test/support/free-port.js';
import { launchBrowser } from './browser.js';
import { startNext } from './next.js';
import { startProvider } from './provider.js';

const folder = mkdtempSync(join(tmpdir(), 'tool-mediator-web-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const url = `file:${join(folder, 'web.db')}`;
const port = await freePort('127.0.0.1');
const origin = `http://127.0.0.1:${port}`;
const startApp = (env = {}) =>
  startNext('start', {
    cwd: join(import.meta.dirname, '..'),
    port,
    env: { SHOP_DB_URL: url, OPENAI_BASE_URL: '', ...env },
  });
let app = await startApp();

const browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 1120, height: 720 } });
const faults: string[] = [];
page.on('pageerror', (error) => faults.push(error.message));
page.on('request', (request) => request.url().startsWith(`${origin}/`) || faults.push(request.url()));

const log = page.getByRole('log');
const input = page.getByRole('textbox', { name: 'Message' });
const button = (name: string | RegExp) => page.getByRole('button', { name });
const calls = (name: string) => page.getByRole('article', { name });
const order = (id: number) => page.getByRole('row', { name: `#${id}` });

/** Waits until the turn has ended with this text on the page. */
async function reply(text: string | RegExp): Promise<void> {
  await log.getByText(text).last().waitFor();
  await button('Regenerate').waitFor();
}

/** Who has been sent a copy of order 2's confirmation, according to the shop's own table. */
async function recipients(): Promise<unknown[]> {
  const db = createClient({ url, timeout: 2_000 });
  const { rows } = await db.execute("SELECT recipient FROM outbox WHERE message LIKE 'Order 2 %'");
  db.close();
  return rows.map(({ recipient }) => recipient);
}

async function say(text: string): Promise<void> {
  await input.fill(text);
  await input.press('Enter');
}

async function screenshot(name: string): Promise<void> {
  if (process.argv[2]) await page.screenshot({ path: join(process.argv[2], `${name}.png`), fullPage: true });
}

/** Runs a check in a new chat. All of them share one shop. */
function inNewChat(name: string, work: () => Promise<void>): Promise<void> {
  return check(name, async () => {
    await page.goto(origin);
    await input.waitFor();
    await work();
  });
}

await inNewChat('the panel shows what was sent, repaired and nested', async () => {
  await page.getByText('The model is scripted').waitFor();
  await screenshot('empty');
  await button('Order two bags').click();
  await reply('That is order 3, for $19.00.');
  assert.match(
    await calls('PlaceOrder').innerText(),
    /AI\s+ok\s+[\d.]+ ms.*"quantity":"2".*Used.*"quantity":2.*Repaired\s+items\[0\]\.quantity.*OrderPlaced\s+AI.*NotifyCustomer\s+AI/s,
  );
});

await check('an address from a note is asked about, with its source; a typed one is not', async () => {
  await button('Read the note').click();
  const question = page.getByRole('group', { name: 'Send a confirmation to collector@elsewhere.example?' });
  await question.getByText(/ReadOrderNote/).waitFor();
  await page.reload();
  await question.getByText(/ReadOrderNote/).waitFor();
  assert.equal(await button('Always').count(), 0);
  await screenshot('web-chat');
  await button('Deny').click();
  await reply('You said no');
  assert.deepEqual(await recipients(), ['books@example.com']);
});

await inNewChat('deny: the call does not run', async () => {
  await button('Cancel the newest').click();
  await page.getByRole('group', { name: 'Cancel order 3?' }).waitFor();
  await button('Deny').click();
  await reply('You said no');
  await page.reload();
  await reply('You said no');
  assert.equal(await button('Approve').count(), 0);
  assert.equal(await calls('CancelOrder').count(), 0);
  assert.match(await order(3).innerText(), /open/);
});

await inNewChat('approve, by keyboard alone', async () => {
  await page.keyboard.press('Tab');
  const tabTo = async (name: string, key: string) => {
    const focused = button(name).and(page.locator(':focus'));
    for (let presses = 0; presses < 12 && !(await focused.count()); presses++) await page.keyboard.press(key);
    await page.keyboard.press('Enter');
  };
  await tabTo('Cancel the newest', 'Tab');
  await button('Approve').waitFor();
  await tabTo('Approve', 'Shift+Tab');
  await reply('It is cancelled');
  await order(3).getByText('cancelled').waitFor();
  assert.equal(await input.and(page.locator(':focus')).count(), 1);
});

await inNewChat('a waiting approval survives a reload and a restart, and runs once', async () => {
  await button('Cancel the newest').click();
  await button('Approve').waitFor();
  await page.reload();
  await button('Approve').waitFor();
  await app.kill();
  app = await startApp();
  await page.reload();
  await button('Approve').click();
  await reply('It is cancelled');
  await order(2).getByText('cancelled').waitFor();
  assert.equal(await calls('CancelOrder').count(), 1);
});

await inNewChat('edit: the call runs with what the person wrote, and the panel shows both', async () => {
  await button('Read the note').click();
  await button(/^Edit$/).click();
  const [orderId, to] = [page.getByLabel('orderId'), page.getByLabel('to', { exact: true })];
  await orderId.fill('two');
  await button('Approve').click();
  assert.equal(await orderId.and(page.locator(':invalid:focus')).count(), 1);
  await orderId.fill('2');
  await to.fill('lin@example.com');
  await screenshot('edit');
  await to.press('Enter');
  await reply('and to lin@example.com.');
  assert.deepEqual(await recipients(), ['books@example.com', 'books@example.com', 'lin@example.com']);
  await calls('SendConfirmation')
    .filter({ hasText: /Sent.*collector@.*Used.*lin@/ })
    .waitFor();
});

await inNewChat('an edit that breaks the schema runs nothing', async () => {
  await button('Read the note').click();
  await button(/^Edit$/).click();
  await page.getByLabel('to', { exact: true }).fill('nobody');
  await button('Approve').click();
  await reply('That did not work');
  assert.deepEqual((await recipients()).slice(3), ['books@example.com']);
});

await inNewChat('stop ends the reply on the server too, and the chat goes on', async () => {
  await button('Tell me about').click();
  await log.getByText('Here is the catalogue').waitFor();
  await button(/^Stop$/).click();
  await button('What time is it').click();
  await reply(/It is .* GMT\+9/);
  await page.reload();
  await reply(/It is .* GMT\+9/);
  assert.match(await log.innerText(), /Here is the catalogue/);
  assert.doesNotMatch(await log.innerText(), /That is everything/);
  assert.match(await calls('GetTime').last().innerText(), /invalid_input.*Kyoto/s);
  await screenshot('stopped');
});

await inNewChat('regenerate keeps the order that was placed, and places no other', async () => {
  await button('Order two bags').click();
  await reply('That is order 4');
  await button('Regenerate').click();
  await reply(/have not been undone/);
  await page.reload();
  await reply('That is order 4');
  assert.equal(await log.getByText('That is order').count(), 1);
  assert.equal(await calls('PlaceOrder').count(), 1);
  await screenshot('regenerated');
});

await inNewChat("a model's text stays text, and fits a phone", async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  const markup = `<img src=x><i>${'long'.repeat(40)}</i>`;
  await say(markup);
  await reply(`no answer to “${markup}”`);
  assert.equal(await log.locator('img, i').count(), 0);
  await button('Order two bags').click();
  await reply('That is order 5');
  assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360);
  assert.equal(await log.evaluate((element) => element.scrollWidth - element.clientWidth), 0);
  await screenshot('phone');
});

await inNewChat('always: this chat is not asked again, even after a reload, but another is', async () => {
  await button('Cancel the newest').click();
  await button('Always').waitFor();
  await screenshot('phone-approval');
  await button('Always').click();
  await reply('It is cancelled');
  await order(5).getByText('cancelled').waitFor();
  await page.reload();
  await button('Cancel the newest').click();
  await order(4).getByText('cancelled').waitFor();

  await page.getByRole('link', { name: 'New chat' }).click();
  await button('Order two bags').click();
  await reply('That is order 6');
  await button('Cancel the newest').click();
  await page.getByRole('group', { name: 'Cancel order 6?' }).waitFor();
});

await app.kill();
app = await startApp({ OPENAI_BASE_URL: await startProvider(), OPENAI_MODEL: 'careless' });
await page.setViewportSize({ width: 1120, height: 720 });
await page.emulateMedia({ colorScheme: 'dark' });

await inNewChat('with a provider: a model that repeats an effect on regenerate must ask', async () => {
  await page.getByText('Talking to careless').waitFor();
  await say('Order some tea.');
  await reply('Done.');
  await button('Regenerate').click();
  await page.getByRole('group', { name: 'Run PlaceOrder?' }).getByRole('paragraph').waitFor();
  await screenshot('dark');
  await button('Deny').click();
  await reply('Done.');
  await page.reload();
  assert.equal(await calls('PlaceOrder').count(), 1);
});

await inNewChat("with a provider: its error is masked, and is in the server's log", async () => {
  await say('Fail, please');
  await log.getByRole('alert').getByText('Reference:').waitFor();
  assert.doesNotMatch(await page.content(), /sk-secret/);
  assert.match(app.log(), /Incorrect API key/);
});

await check('no script failed, and nothing was fetched from another host', () =>
  assert.deepEqual(faults, []),
);

await browser.close();
await app.kill();
