import type {
  HandleRequestOptions,
  Server,
  WebStandardStreamableHTTPServerTransport,
} from '@modelcontextprotocol/server';
import type { Caller } from '../../core/contracts/context.js';
import type { Sdk } from '../sdk.js';
import { refusal } from './refusal.js';

interface Session {
  readonly owner: string;
  readonly server: Server;
  readonly transport: WebStandardStreamableHTTPServerTransport;
}

/**
 * The HTTP sessions of clients that speak 2025-11-25 or earlier. Without one, such a client could not
 * answer a question, cancel a call or hear of a change.
 */
export class Sessions {
  readonly #sdk: Sdk;
  readonly #openServer: () => Server;
  readonly #maxSessions: number;
  /** By id, the least recently used first. */
  readonly #sessions = new Map<string, Session>();

  constructor(sdk: Sdk, openServer: () => Server, maxSessions: number) {
    this.#sdk = sdk;
    this.#openServer = openServer;
    this.#maxSessions = maxSessions;
  }

  async handle(
    request: Request,
    options: HandleRequestOptions,
    caller: Caller | undefined,
  ): Promise<Response> {
    const owner = JSON.stringify([caller?.id, caller?.tenant]);
    const id = request.headers.get('mcp-session-id');
    // Unless the request is `initialize`, the new transport refuses it and is never kept.
    if (id === null) return (await this.#open(owner)).handleRequest(request, options);
    const session = this.#sessions.get(id);
    // Another caller's session looks like none at all.
    if (session?.owner !== owner) return refusal(404, 'Session not found. Start a new one with initialize.');
    this.#sessions.delete(id);
    this.#sessions.set(id, session);
    return session.transport.handleRequest(request, options);
  }

  toolsChanged(): void {
    for (const { server } of this.#sessions.values()) server.sendToolListChanged().catch(() => {});
  }

  async close(): Promise<void> {
    await Promise.all([...this.#sessions.values()].map(({ server }) => server.close()));
  }

  async #open(owner: string): Promise<Session['transport']> {
    const server = this.#openServer();
    const transport = new this.#sdk.WebStandardStreamableHTTPServerTransport({
      sessionIdGenerator: () => crypto.randomUUID(),
      onsessioninitialized: async (id) => {
        this.#sessions.set(id, { owner, server, transport });
        server.onclose = () => void this.#sessions.delete(id);
        if (this.#sessions.size > this.#maxSessions) await this.#nextToEvict()?.server.close();
      },
    });
    // The SDK answers nothing to a cancelled request, and would keep its connection open for good.
    transport.onmessage = (message) => {
      if (!this.#sdk.isSpecType.CancelledNotification(message)) return;
      if (message.params.requestId !== undefined) transport.closeSSEStream(message.params.requestId);
    };
    await server.connect(transport);
    return transport;
  }

  /** The least recently used session of the caller who has the most, so that one caller cannot push the others out. */
  #nextToEvict(): Session | undefined {
    const sessions = [...this.#sessions.values()];
    const held = new Map<string, number>();
    for (const { owner } of sessions) held.set(owner, (held.get(owner) ?? 0) + 1);
    const most = [...held.values()].reduce((a, b) => Math.max(a, b));
    return sessions.find(({ owner }) => held.get(owner) === most);
  }
}
