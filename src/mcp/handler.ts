import type { AuthInfo, ServerContext } from '@modelcontextprotocol/server';
import type { Caller } from '../core/contracts/context.js';
import type { Mediator } from '../core/mediator.js';
import { FUNCTION, whole } from '../core/setup/option-rules.js';
import type { Authenticate } from '../tools/authenticate.js';
import { type HostOptions, hostCheck } from './host-check.js';
import { identify } from './identify.js';
import { checkOptions, type McpOptions, maxMessageBytes } from './options.js';
import { refusal } from './refusal.js';
import { loadSdk } from './sdk.js';
import { Sessions } from './sessions.js';
import { ToolServer } from './tool-server.js';

/** Options of `createMcpHandler`. */
export interface McpHandlerOptions extends McpOptions, HostOptions {
  /**
   * Names the caller of each request; `undefined` is an anonymous one. To refuse the request, throw a
   * `MediatorError('unauthenticated', …)` or return a `Response`, such as an OAuth challenge.
   */
  readonly authenticate?: Authenticate | undefined;
  /** How many sessions are kept, and how many subscriptions to changes. Default: 1,000 of each. */
  readonly maxSessions?: number | undefined;
}

/** Answers MCP requests, at whatever path it is mounted. */
export interface McpHandler {
  (request: Request): Promise<Response>;
  /** Ends every session and aborts the calls that are running. */
  close(): Promise<void>;
}

/** Serves a mediator's tools over Streamable HTTP, to clients of every protocol revision. */
export async function createMcpHandler(
  mediator: Mediator,
  options: McpHandlerOptions = {},
): Promise<McpHandler> {
  const { authenticate, maxSessions = 1000 } = options;
  checkOptions('createMcpHandler', options, {
    authenticate: FUNCTION,
    allowedHosts: [Array.isArray, 'an array of host names'],
    allowedOrigins: [Array.isArray, 'an array of origins'],
    maxSessions: whole(),
  });
  const whyForeign = hostCheck(options);
  const sdk = await loadSdk();
  const tools = new ToolServer(sdk, mediator, options);
  const maxRequestBodySize = maxMessageBytes(options);
  const sessions = new Sessions(sdk, () => tools.open('legacy', callerOf), {
    maxSessions,
    maxRequestBodySize,
  });
  const stateless = sdk.createMcpHandler(() => tools.open('modern', callerOf), {
    legacy: 'reject',
    maxRequestBodySize,
    maxSubscriptions: maxSessions,
  });
  const stopWatching = tools.watch(() => {
    sessions.toolsChanged();
    stateless.notify.toolsChanged();
  });
  let isClosed = false;

  async function handle(request: Request): Promise<Response> {
    const foreign = whyForeign(request);
    if (foreign) return refusal(403, foreign);
    const { caller, refused } = await identify(request, authenticate);
    if (refused) return refused;
    const isLegacy = await sdk.isLegacyRequest(request, undefined, { maxRequestBodySize });
    if (isClosed) return refusal(503, 'This MCP server has been closed.');
    const authInfo: AuthInfo = { token: '', clientId: caller?.id ?? '', scopes: [], extra: { caller } };
    return isLegacy ? sessions.handle(request, caller, authInfo) : stateless.fetch(request, { authInfo });
  }

  async function close(): Promise<void> {
    isClosed = true;
    stopWatching();
    await Promise.all([sessions.close(), stateless.close()]);
  }

  return Object.assign(handle, { close });
}

/** Read from each request, not from its session, so that a role that is taken away is gone at once. */
function callerOf(ctx: ServerContext): Caller | undefined {
  return ctx.http?.authInfo?.extra?.caller as Caller | undefined;
}
