import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { HandledContract } from '../../core/contracts/contract.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { dispatcherOf } from '../../core/create-mediator.js';
import { loadPeer } from '../../core/setup/load-peer.js';
import { createHttpHandler } from '../../http/server/create-http-handler.js';
import { problemResponse } from '../../http/wire/problem.js';
import { createMcpHandler } from '../../mcp/http/handler.js';
import { hostCheck, LOOPBACK_HOSTS } from '../../mcp/http/host-check.js';
import { loadSdk } from '../../mcp/sdk.js';
import { toOpenApi } from '../../openapi/export/to-openapi.js';
import type { Action } from '../command.js';
import { EXIT, interruption } from '../exit.js';
import { load } from '../load.js';
import { table } from '../terminal.js';

const MCP_PATH = '/mcp';
const DOCUMENT_PATH = '/openapi.json';
/** How long requests that are running get to finish. An event stream never would. */
const GRACE_MS = 2000;

/** Serves each contract that has an `http` address, MCP and the OpenAPI document, until interrupted. */
export const action: Action = async ([module], flags, terminal) => {
  const { port = 3000, host = '127.0.0.1', dialect, caller, name, json } = flags;
  const { getRequestListener } = await loadPeers();
  const { mediator, authenticate: exported } = await load(module);
  if (exported && caller)
    throw new Error(`${module} exports authenticate, which --caller would bypass. Leave it out.`);
  const authenticate = exported ?? (() => caller);
  const contracts = [...dispatcherOf(mediator).registry.handlers.keys()].filter(
    ({ http }) => http,
  ) as HandledContract[];
  const conflicting = contracts.find(({ http }) => http?.path === MCP_PATH || http?.path === DOCUMENT_PATH);
  if (conflicting)
    throw new Error(`${conflicting.name} is at ${conflicting.http?.path}, which serve uses. Move it.`);

  const hostname = isIPv6(host) ? `[${host}]` : host;
  const isWildcard = host === '0.0.0.0' || host === '::';
  const allowedHosts = [...LOOPBACK_HOSTS, ...(isWildcard ? [] : [hostname]), ...(flags['allow-host'] ?? [])];
  const checkHost = hostCheck({ allowedHosts });
  const serveRoutes = createHttpHandler(mediator, { contracts, authenticate });
  const document = toOpenApi(contracts, { title: name });
  const mcp = await createMcpHandler(mediator, { authenticate, allowedHosts, dialect, name });

  const route = (request: Request): Response | Promise<Response> => {
    const { pathname } = new URL(request.url);
    if (pathname === MCP_PATH) return mcp(request);
    const refusal = checkHost(request);
    if (refusal) return problemResponse(new MediatorError('forbidden', `${refusal} See --allow-host.`));
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    return isRead && pathname === DOCUMENT_PATH ? Response.json(document) : serveRoutes(request);
  };
  // The user's handlers share this process, and must find the globals as they are anywhere else.
  const server = createServer(getRequestListener(route, { overrideGlobalObjects: false }));
  const bound = await listen(server, port, host);
  const stopped = once(interruption(), 'abort');

  const url = `http://${isWildcard ? 'localhost' : hostname}:${bound.port}`;
  const routes = contracts.map(({ name, http }) => ({
    contract: name,
    method: http?.method,
    path: http?.path,
  }));
  if (!exported && !/^(127\.|::1$)/.test(bound.address)) {
    terminal.tell(
      `Warning: anyone who can reach ${host} can call these. Export authenticate from ${module}.`,
    );
  }
  if (json) {
    terminal.print(JSON.stringify({ url, mcp: url + MCP_PATH, openapi: url + DOCUMENT_PATH, routes }));
  } else {
    const rows = routes.map(({ contract, method = '', path = '' }) => ['', method, path, contract]);
    rows.push(
      ['', 'GET', DOCUMENT_PATH, 'the OpenAPI document'],
      ['', 'POST', MCP_PATH, 'MCP, over Streamable HTTP'],
    );
    terminal.print(`Listening on ${url}\n${table(rows)}`);
  }

  await stopped;
  const drained = new Promise((resolve) => server.close(resolve));
  await Promise.race([drained, sleep(GRACE_MS, undefined, { ref: false })]);
  await mcp.close();
  server.closeAllConnections();
  return EXIT.ok;
};

/** Names every package that is missing, so that one install is enough. */
async function loadPeers(): Promise<typeof import('@hono/node-server')> {
  const hono = loadPeer('@hono/node-server', () => import('@hono/node-server'));
  const outcomes = await Promise.allSettled([hono, loadSdk()]);
  const reasons = outcomes.flatMap((each) => (each.status === 'rejected' ? [each.reason.message] : []));
  if (reasons.length > 0) throw new Error(reasons.join('\n'));
  return hono;
}

async function listen(server: Server, port: number, host: string): Promise<AddressInfo> {
  await once(server.listen(port, host), 'listening').catch(({ code, message }: NodeJS.ErrnoException) => {
    const reason = code === 'EADDRINUSE' ? 'it is in use. Choose another with --port' : message;
    throw new Error(`Cannot listen on port ${port} of ${host}: ${reason}.`);
  });
  return server.address() as AddressInfo;
}
