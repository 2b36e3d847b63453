import { advertise } from '../../schema/tool-schema.js';
import { Toolbox } from '../../tools/toolbox.js';
import type { Action } from '../command.js';
import { EXIT } from '../exit.js';
import { findTool } from '../find-tool.js';
import { load } from '../load.js';

/** Prints what `toolSchema` gives. That is JSON with or without `--json`. */
export const action: Action = async ([module, name = ''], { dialect }, terminal) => {
  const toolbox = new Toolbox((await load(module)).mediator, { dialect });
  const { contract } = findTool(toolbox.catalog, name);
  const { schema, warnings } = advertise(contract, toolbox.dialect);
  for (const warning of warnings) toolbox.warn(`${contract.name}: ${warning}.`);
  terminal.printJson(schema);
  return EXIT.ok;
};
