import { dispatcherOf } from '../../core/create-mediator.js';
import { advertise } from '../../schema/tool-schema.js';
import { sizeOf } from '../../tools/call/truncate.js';
import { Toolbox } from '../../tools/toolbox.js';
import type { Action } from '../command.js';
import { EXIT } from '../exit.js';
import { load } from '../load.js';
import { counted, table } from '../terminal.js';

/** The usual rule of thumb. Each provider has a tokenizer of its own. */
const CHARS_PER_TOKEN = 4;

/** Lists every tool, with those that this caller is not offered marked. */
export const action: Action = async ([module], { dialect, caller, json }, terminal) => {
  const { mediator } = await load(module);
  const toolbox = new Toolbox(mediator, { dialect, caller });
  const allowed = new Map(toolbox.list().map((tool) => [tool.contract, tool]));
  const tools = [...toolbox.catalog.entries.values()].map(({ name, contract }) => {
    const { kind, description, approval } = contract;
    const tool = allowed.get(contract);
    const { schema } = tool?.advertised ?? advertise(contract, toolbox.dialect);
    const guards = dispatcherOf(mediator)
      .middlewareOf(contract)
      .flatMap(({ stage, name }) => (stage === 'guard' ? [name] : []));
    if (approval) guards.push(approval === true ? 'approval' : 'approval (by rule)');
    const status = !tool ? 'hidden' : tool.isOffered ? 'offered' : 'off';
    const chars = sizeOf({ name, description, parameters: schema });
    return { name, contract: contract.name, kind, description, guards, status, chars };
  });
  const offered = tools.filter(({ status }) => status === 'offered');
  const chars = offered.reduce((sum, tool) => sum + tool.chars, 0);

  if (json) {
    terminal.printJson({ dialect: toolbox.dialect.name, tools, chars });
  } else if (tools.length === 0) {
    terminal.print('There are no tools. A tool is a handled contract with a description.');
  } else {
    const rows = tools.map(({ name, kind, guards, status, chars }) => [
      status === 'offered' ? name : `${name} (${status})`,
      kind,
      guards.join(', ') || '-',
      String(chars).padStart('CHARS'.length),
    ]);
    const tokens = counted(Math.ceil(chars / CHARS_PER_TOKEN), 'token');
    terminal.print(table([['TOOL', 'KIND', 'GUARDS', 'CHARS'], ...rows]));
    terminal.print(
      `\n${counted(offered.length, 'tool')} offered: ${counted(chars, 'character')} in each prompt, roughly ${tokens}.`,
    );
  }
  return EXIT.ok;
};
