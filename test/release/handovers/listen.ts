import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';

/** Serves on a loopback port for as long as the process lives, and resolves to the URL. */
export async function listen(handler: (request: Request) => Promise<Response>): Promise<string> {
  const server = serve({ fetch: handler, hostname: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
