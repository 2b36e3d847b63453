import type { ServerContext } from '@modelcontextprotocol/server';
import type { Invocation } from '../tools/invocation.js';
import type { ToolCall } from '../tools/tool-call.js';

/** The SDK's side of a request: its `_meta`, its signal, and the ways to write to the client meanwhile. */
export type McpRequest = ServerContext['mcpReq'];

/** One `tools/call` request. */
export interface ToolRequest {
  readonly call: ToolCall;
  readonly invocation: Invocation;
  readonly mcpReq: McpRequest;
}
