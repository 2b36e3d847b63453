import type { AuthInfo, ServerContext } from '@modelcontextprotocol/server';
import type { Caller } from '../../core/contracts/context.js';
import type { Mediator } from '../../core/mediator.js';
import { BOOLEAN, FUNCTION, whole } from '../../core/setup/option-rules.js';
import type { Authenticate } from '../../tools/request/authenticate.js';
import { checkOptions, type McpOptions, maxMessageBytes } from '../options.js';
import { loadSdk } from '../sdk.js';
import { ToolServer } from '../server/tool-server.js';
import { type HostOptions, hostCheck } from './host-check.js';
import { identify } from './identify.js';
import { NoSessions } from './no-sessions.js';
import { readMessage } from './read-message.js';
import { refusal } from './refusal.js';
import { Sessions } from './sessions.js';

/** Options of `createMcpHandler`. */
export interface McpHandlerOptions extends McpOptions, HostOptions {
  /**
   * Names the caller of each request; `undefined` is an anonymous one. To refuse the request, throw a
   * `MediatorError('unauthenticated', …)` or return a `Response`, such as an OAuth challenge.
   */
  readonly authenticate?: Authenticate | undefined;
  /**
   * Keeps no sessions, so that any process can answer any request. Clients on MCP 2025-11-25 or earlier then
   * cannot be asked for approval. Later ones can, if the processes share a `store`. Default: false.
   */
  readonly stateless?: boolean | undefined;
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
    stateless: BOOLEAN,
    maxSessions: whole(),
  });
  const whyForeign = hostCheck(options);
  const sdk = await loadSdk();
  const tools = new ToolServer(sdk, mediator, options);
  const maxBytes = maxMessageBytes(options);
  // The SDK calls MCP 2025-11-25 and earlier "legacy", and later revisions "modern".
  const legacy = options.stateless
    ? new NoSessions(sdk, () => tools.open('legacy-stateless', callerOf))
    : new Sessions(sdk, () => tools.open('legacy', callerOf), maxSessions);
  const modern = sdk.createMcpHandler(() => tools.open('modern', callerOf), {
    legacy: 'reject',
    maxSubscriptions: maxSessions,
  });
  const stopWatching = tools.watch(() => {
    if (legacy instanceof Sessions) legacy.toolsChanged();
    modern.notify.toolsChanged();
  });
  let isClosed = false;

  async function handle(request: Request): Promise<Response> {
    const foreign = whyForeign(request);
    if (foreign) return refusal(403, foreign);
    const { caller, refused } = await identify(request, authenticate);
    if (refused) return refused;
    const { parsedBody, refused: unreadable } = await readMessage(sdk, request, maxBytes);
    if (unreadable) return unreadable;
    const isLegacy = await sdk.isLegacyRequest(request, parsedBody);
    if (isClosed) return refusal(503, 'This MCP server has been closed.');
    const authInfo: AuthInfo = { token: '', clientId: caller?.id ?? '', scopes: [], extra: { caller } };
    const read = { authInfo, parsedBody };
    return isLegacy ? legacy.handle(request, read, caller) : modern.fetch(request, read);
  }

  async function close(): Promise<void> {
    isClosed = true;
    stopWatching();
    await Promise.all([legacy.close(), modern.close()]);
  }

  return Object.assign(handle, { close });
}

/** Read from each request, not from its session, so that a role that is taken away is gone at once. */
function callerOf(ctx: ServerContext): Caller | undefined {
  return ctx.http?.authInfo?.extra?.caller as Caller | undefined;
}
