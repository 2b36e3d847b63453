import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';

const app = join(import.meta.dirname, '..');

/** Starts the built app. No model that the developer's own environment names is used. */
export async function startApp(port: number, env: Record<string, string>) {
  const next = join(app, 'node_modules/next/dist/bin/next');
  const child = spawn(process.execPath, [next, 'start', '--hostname=127.0.0.1', `--port=${port}`], {
    cwd: app,
    env: { PATH: process.env.PATH, OPENAI_API_KEY: '', ...env },
  });
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  let log = '';
  await new Promise((resolve, reject) => {
    child.on('exit', () => reject(new Error(`The app did not start:\n${log}`)));
    for (const output of [child.stdout, child.stderr])
      output.on('data', (data) => {
        log += data;
        if (log.includes('Ready')) resolve(undefined);
      });
  });
  await fetch(`http://127.0.0.1:${port}/icon.svg`).catch(() => {
    throw new Error(`The app does not answer. Has it been built?\n${log}`);
  });
  return { log: () => log, kill: () => kill() && once(child, 'exit') };
}

/** A stand-in for a Chat Completions server. Its careless model orders tea, whatever was said or done before. */
export async function startProvider() {
  let callCount = 0;
  let hasOrdered = false;
  const server = createServer(async (request, response) => {
    const body = await json(request);
    if (JSON.stringify(body).includes('Fail, please'))
      return response.writeHead(401).end('{"error":{"message":"Incorrect API key sk-secret"}}');
    const order = { customer: 'kim@example.com', items: [{ sku: 'SENCHA' }] };
    const call = { name: 'PlaceOrder', arguments: JSON.stringify(order) };
    const choice = hasOrdered
      ? { delta: { content: 'Done.' }, finish_reason: 'stop' }
      : {
          delta: { tool_calls: [{ index: 0, id: `call_${++callCount}`, type: 'function', function: call }] },
          finish_reason: 'tool_calls',
        };
    hasOrdered = !hasOrdered;
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.end(`data: ${JSON.stringify({ choices: [{ index: 0, ...choice }] })}\n\ndata: [DONE]\n\n`);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;
}
