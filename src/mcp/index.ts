export { createMcpHandler, type McpHandler, type McpHandlerOptions } from './http/handler.js';
export type { McpOptions, McpSearchOptions } from './options.js';
export { type McpConnection, type McpStdioOptions, serveMcpStdio } from './stdio/serve.js';
