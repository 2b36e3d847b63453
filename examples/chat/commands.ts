import { asSchema, type ToolSet } from 'ai';
import type { ScriptedCall } from 'tool-mediator/testing';
import { print } from './terminal.js';

export const HELP = 'Commands: /tools, /schema NAME, /call NAME {json}, /exit';

/** Runs a command with which a person sees what a model sees, and does what a model does. */
export async function runCommand(
  line: string,
  tools: ToolSet,
  callAsModel: (call: ScriptedCall) => Promise<void>,
): Promise<void> {
  const [, command, name = '', json] = /^(\S+)\s*([^\s{]*)\s*(.*)/.exec(line) ?? [];
  const tool = Object.hasOwn(tools, name) ? tools[name] : undefined;

  if (command === '/tools') {
    for (const [each, { description }] of Object.entries(tools)) print(`  ${each.padEnd(18)}${description}`);
  } else if (command !== '/schema' && command !== '/call') {
    print(HELP);
  } else if (!tool) {
    print(`Name one of the tools: ${Object.keys(tools).join(', ')}`, 'red');
  } else if (command === '/schema') {
    print(JSON.stringify(await asSchema(tool.inputSchema).jsonSchema, null, 2));
  } else if (json && !isJson(json)) {
    print(`The arguments are not JSON. Put names in double quotes, as in /call FindOrder {"id":2}`, 'red');
  } else {
    await callAsModel({ tool: name, input: json || '{}' });
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
