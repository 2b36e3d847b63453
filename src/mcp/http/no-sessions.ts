import type { HandleRequestOptions, Server } from '@modelcontextprotocol/server';
import type { Sdk } from '../sdk.js';

/** Serves clients on MCP 2025-11-25 or earlier without sessions: each request gets a server of its own. */
export class NoSessions {
  readonly handle: (request: Request, options: HandleRequestOptions) => Promise<Response>;
  /** The SDK keeps no list of them, and `close` must abort their calls. */
  readonly #running = new Set<Server>();

  constructor(sdk: Sdk, openServer: () => Server) {
    this.handle = sdk.legacyStatelessFallback(() => {
      const server = openServer();
      this.#running.add(server);
      server.onclose = () => void this.#running.delete(server);
      return server;
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.#running].map((server) => server.close()));
  }
}
