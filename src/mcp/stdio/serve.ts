import type { Server, Transport } from '@modelcontextprotocol/server';
import type { Caller } from '../../core/contracts/context.js';
import type { Mediator } from '../../core/mediator.js';
import { printable } from '../../core/text/printable.js';
import { checkOptions, type McpOptions, maxMessageBytes } from '../options.js';
import { loadSdk } from '../sdk.js';
import { ToolServer } from '../server/tool-server.js';
import { claimStdout } from './claim-stdout.js';
import { exactStdin } from './exact-stdin.js';

/** Options of `serveMcpStdio`. */
export interface McpStdioOptions extends McpOptions {
  /** On whose behalf the client acts. */
  readonly caller?: Caller | undefined;
  /** A transport of the MCP SDK to use in place of this process's stdio, such as its in-memory one. */
  readonly transport?: Transport | undefined;
}

/** The connection to one client. */
export interface McpConnection {
  /** Resolves when either side has closed it. */
  readonly closed: Promise<void>;
  /** Aborts the calls that are running, and gives standard output back. */
  close(): Promise<void>;
}

/**
 * Serves a mediator's tools to the MCP client that started this process. Meanwhile `console.log`
 * writes to standard error, because standard output belongs to the protocol.
 */
export async function serveMcpStdio(
  mediator: Mediator,
  options: McpStdioOptions = {},
): Promise<McpConnection> {
  checkOptions('serveMcpStdio', options, { caller: true, transport: true });
  const tools = new ToolServer(await loadSdk(), mediator, options);
  const { serveStdio, StdioServerTransport } = await import('@modelcontextprotocol/server/stdio');
  const stdout = options.transport ? undefined : claimStdout();
  const maxBufferSize = maxMessageBytes(options);
  const stdin = options.transport ? undefined : exactStdin(maxBufferSize);
  const transport = options.transport ?? new StdioServerTransport(stdin, stdout?.stream, { maxBufferSize });

  let server: Server | undefined;
  const stopWatching = tools.watch(() => server?.sendToolListChanged().catch(() => {}));
  const { close } = serveStdio(
    ({ era }) => {
      server = tools.open(era, () => options.caller);
      return server;
    },
    { transport, onerror: ({ message }) => console.error('tool-mediator: MCP: %s', printable(message)) },
  );
  const closed = new Promise<void>((resolve) => {
    const { onclose } = transport;
    transport.onclose = () => {
      onclose?.();
      stopWatching();
      stdin?.destroy();
      // Handlers are being aborted, and what they log on their way out must not reach the client either.
      setTimeout(() => {
        stdout?.release();
        resolve();
      });
    };
  });
  return { closed, close: () => close().then(() => closed) };
}
