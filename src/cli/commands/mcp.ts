import { serveMcpStdio } from '../../mcp/stdio/serve.js';
import type { Action } from '../command.js';
import { EXIT, interruption } from '../exit.js';
import { load } from '../load.js';

/** Serves MCP over stdio until the client leaves. */
export const action: Action = async ([module], { dialect, caller, name, search }) => {
  const connection = await serveMcpStdio((await load(module)).mediator, { dialect, caller, name, search });
  interruption().addEventListener('abort', connection.close);
  await connection.closed;
  return EXIT.ok;
};
