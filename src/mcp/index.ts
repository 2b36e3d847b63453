export { createMcpHandler, type McpHandler, type McpHandlerOptions } from './handler.js';
export type { McpOptions } from './options.js';
export { type McpConnection, type McpStdioOptions, serveMcpStdio } from './stdio.js';
