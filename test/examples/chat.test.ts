import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { providers } from '../chat/wire.js';

const AS_TERMINAL = ['--import', 'data:text/javascript,process.stdin.isTTY = true'];
const cancel = [{ id: 'call_0', tool: 'CancelOrder', input: { id: 2 } }];
const find = [{ id: 'call_0', tool: 'FindOrder', input: { id: 2 } }];

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'chat-'));
  return () => rmSync(folder, { recursive: true });
});

/** A Chat Completions server. A step is a text, calls, a status, or `{ hang }`: words that never end. */
async function serve(script) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const step = script[requests.push({ path: request.url, ...(await json(request)) }) - 1];
    if (typeof step === 'number') {
      response.writeHead(step, { 'retry-after': '30' }).end('{"error":{"message":"No.\\n\\u001b[2J"}}');
      return;
    }
    const { events } = providers['OpenAI Chat'];
    const chunks = Array.isArray(step) ? events('', step) : events(step.hang ?? step, []);
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    for (const chunk of chunks.slice(0, step.hang && 1)) response.write(`data: ${JSON.stringify(chunk)}\n\n`);
    if (!step.hang) response.end('data: [DONE]\n\n');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => {
    server.close().closeAllConnections();
  };
  onTestFinished(stop);
  return { url: `http://127.0.0.1:${server.address().port}/v1`, requests, stop };
}

/** Starts the chat, with only the key and URL given, whatever the environment has. */
function start({ url = '', key = '', args = [], node = [] } = {}) {
  const command = [
    ...node,
    '--import',
    'tsx',
    'examples/chat/main.ts',
    '--db',
    join(folder, 'chat.db'),
    ...args,
  ];
  const child = spawn(process.execPath, command, {
    env: { ...process.env, OPENAI_API_KEY: key, OPENAI_BASE_URL: url },
  });
  onTestFinished(() => void child.kill());
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const ended = once(child, 'close').then(([code]) => ({ code, output }));
  return {
    ended,
    type: (...lines) => child.stdin.write(lines.map((line) => `${line}\n`).join('')),
    shows: (text) => vi.waitFor(() => expect(output).toContain(text), 50_000),
    pressCtrlC: () => child.kill('SIGINT'),
    /** Types the last lines, ends the input, and resolves to all the output. */
    async finish(...lines) {
      this.type(...lines);
      child.stdin.end();
      expect(await ended).toMatchObject({ code: 0 });
      return output;
    },
  };
}

test('with no model and no terminal, it says how to set one, plays the script and exits', async () => {
  const { code, output } = await start().ended;
  expect(code).toBe(0);
  expect(output).toMatch(/^No model is set.*OPENAI_API_KEY.*OPENAI_BASE_URL/s);
  expect(output).toMatch(/\[AI\] PlaceOrder: ok, [\d.]+ ms, repaired items\[0\].quantity/);
  for (const text of [
    '[AI] NotifyCustomer: ok',
    'order 3, for 19.00',
    'GetTime: invalid_input',
    '[AI] SendConfirmation: ok',
    'to: "collector@elsewhere.example" came from a result of ReadOrderNote',
    'Declined.',
  ]) {
    expect(output).toContain(text);
  }
  expect(output).not.toMatch(/Allow.*books@/);
  expect(readdirSync(folder)).toEqual([]);
});

test('with no model on a terminal, you play the model, and a yes typed too early does not count', async () => {
  const chat = start({ node: AS_TERMINAL });
  await chat.shows('model> ');
  chat.type('/tools', '/schema FindOrder', '/schema constructor', '/call FindOrder {"id":', 'hello');
  chat.type('/call CancelOrder {"id":3}', 'y');
  await chat.shows('Allow CancelOrder {"id":3}?');
  chat.pressCtrlC();
  await chat.shows('Stopped.');
  chat.type('/call CancelOrder {"id":3,"reason":"again"}');
  await chat.shows('"again"}? [y/N');
  const output = (await chat.finish('y', '/call FindOrder {"id":3}', '/exit')).split('Now you play')[1];
  expect(output).toMatch(/CancelOrder +Cancels an order/);
  expect(output).toContain('"description": "The order number"');
  expect(output).toContain('Name one of the tools: SearchProducts');
  expect(output).toMatch(
    /arguments are not JSON.*Commands: \/tools.*Stopped.*CancelOrder: ok.*"status":"cancelled"/s,
  );
  expect(output).not.toContain('conflict');
});

test('talks Chat Completions with no key, shows each call, keeps history and asks before cancelling', async () => {
  const { url, requests } = await serve([find, 'It is open.', cancel, 'Left it.', cancel, 'Cancelled.']);
  const chat = start({ url, args: ['--model', 'qwen3'] });
  const output = await chat.finish('Where is 2?', 'Cancel it.', 'n', 'Do cancel it.', 'y');
  expect(output).toMatch(
    /FindOrder \{"id":2\}\n.*"status":"open".*\n +\[AI\] FindOrder: ok, [\d.]+ ms\n ai> It is open/,
  );
  expect(output).toMatch(/edit\] n\n.*Declined.*edit\] y\n.*CancelOrder: ok.*Cancelled\./s);
  expect(requests[0]).toMatchObject({ path: '/v1/chat/completions', model: 'qwen3', stream: true });
  expect(requests[5].messages.map(({ role }) => role[0]).join('')).toBe('suatauatauat');
});

test('a person can give a reason, edit a call, say always, and take that back', async () => {
  const { url, requests } = await serve(Array(5).fill([cancel, 'So be it.']).flat());
  const output = await start({ url }).finish(
    ...['Cancel it.', 'Not today'],
    ...['Cancel it.', 'edit', 'one', 'e', '{"id":1}'],
    ...['Cancel it.', 'always'],
    ...['Again.', '/ask', '/ask CancelOrder'],
    ...['Again.', 'n'],
  );
  expect(requests[1].messages.at(-1).content).toContain('They said: Not today');
  expect(output).toMatch(/not a JSON object.*CancelOrder \{"id":1\}\n.*Order 1 is already shipped/s);
  expect(output).toMatch(/Again\.\n +\* CancelOrder.*approved: CancelOrder.*approved: nothing.*Allow/s);
});

test.each([
  [[], 'gpt-5'],
  [['--model', 'gpt-5-mini'], 'gpt-5-mini'],
])("with only a key and %j, it asks OpenAI's Responses API for %s", async (args, model) => {
  // The child's `fetch` is replaced, so the request goes nowhere.
  const events = providers['OpenAI Responses'].events('Hello there.', []);
  const stub = `globalThis.fetch = async (url, { headers, body }) => {
    console.log('\\nSENT', url, new Headers(headers).get('authorization'), JSON.parse(body).model);
    return new Response(${JSON.stringify(events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join(''))});
  }`;
  const node = ['--import', `data:text/javascript,${encodeURIComponent(stub)}`];
  const output = await start({ key: 'not-a-key', args, node }).finish('Hi.');
  expect(output).toContain(`SENT https://api.openai.com/v1/responses Bearer not-a-key ${model}\n`);
  expect(output).toContain('ai> Hello there.');
});

test('a 401, a 429, a 500 and a dead server each give one line, with no retry, and the loop lives on', async () => {
  const { url, requests, stop } = await serve([401, 429, 500, 'Back.']);
  const chat = start({ url });
  chat.type('a', 'b', 'c', 'd');
  await chat.shows('Back.\nyou> ');
  stop();
  const output = await chat.finish('e', '/call Calculate {"operation":"add","a":1,"b":2}');
  expect(output).toMatch(
    /a\n.*\(401\). Check OPENAI_API_KEY.\nyou> b\n.*\(429\).*\nyou> c\n.*\(500\): No. \\u001b\[2J\nyou> d\n/,
  );
  expect(output).toMatch(/you> e\nCannot reach http:\/\/127.0.0.1.*\nyou> .*\n.*\n.*"result":3/);
  expect(requests).toHaveLength(4);
});

test('a reply streams, and Ctrl-C stops the turn but not the program', async () => {
  const { url, requests } = await serve([find, { hang: 'Once upon' }, 'Still here.']);
  const chat = start({ url });
  chat.type('Tell a story.');
  await chat.shows('Once upon');
  chat.pressCtrlC();
  await chat.shows('Stopped.');
  expect(await chat.finish('Hello?')).toContain('Still here.');
  expect(JSON.stringify(requests[2].messages)).toMatch(/FindOrder.*"role":"tool".*Once upon.*Hello\?/);
});

test('--resume brings back the history, the shop and an approval that waits', async () => {
  const order = [
    { id: 'c', tool: 'PlaceOrder', input: { customer: 'a@example.com', items: [{ sku: 'SENCHA' }] } },
  ];
  const { url, requests } = await serve([
    order,
    [{ ...cancel[0], input: { id: 3 } }],
    'Cancelled.',
    'Hello.',
  ]);
  expect(await start({ url }).finish('Order tea, then cancel it.')).not.toContain('Declined');
  const output = await start({ url, args: ['--resume'] }).finish('y');
  expect(output).toMatch(/you> Order tea.*Allow CancelOrder \{"id":3\}.*CancelOrder: ok.*Cancelled\./s);
  await start({ url }).finish('Hi.');
  expect(requests.map(({ messages }) => messages.length)).toEqual([2, 4, 6, 2]);
}, 120_000);

test("neither a model's words nor a tool's result can drive the terminal", async () => {
  const nasty = '\x1b]0;title\x07\x9b2J\r\u202e';
  const calls = [
    { id: 'a', tool: 'PlaceOrder', input: { customer: 'a@example.com', items: [{ sku: nasty }] } },
    { id: 'b', tool: nasty, input: {} },
    { id: 'c', tool: 'CancelOrder', input: { id: 2, reason: nasty } },
  ];
  const { url } = await serve([calls, `${nasty}\nAllow nothing? [y/N]`]);
  const output = await start({ url }).finish('Go.', 'n');
  expect(output).not.toMatch(/(?!\n)[\p{Cc}\p{Bidi_Control}]/u);
  expect(output).toContain('\\u001b]0;title\\u0007\\u009b2J\\u000d\\u202e\n     Allow nothing?');
});

test.each([
  [{ args: ['--modle'] }, "Unknown option '--modle'"],
  [{ url: 'localhost' }, 'OPENAI_BASE_URL must be a URL'],
])('a mistake in the settings is named: %j', async (options, message) => {
  expect(await start(options).ended).toEqual({ code: 2, output: expect.stringContaining(message) });
});
