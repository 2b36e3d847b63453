import { COMMANDS, type Command } from './command.js';
import { FLAGS, type Flag } from './flags.js';
import { table } from './terminal.js';

/** How one command is written. */
export function usageOf(name: string, { operands }: Command): string {
  return [name, ...operands].join(' ');
}

/** The help of the whole program. */
export function overview(): string {
  return [
    'Usage: tool-mediator COMMAND [options]',
    table([...COMMANDS].map(([name, command]) => ['', usageOf(name, command), command.summary])),
    'MODULE is a .ts or .js file whose default export is a mediator, or for eval the options of evaluate.\nFor the options of a command: tool-mediator COMMAND --help. For the version: tool-mediator --version.',
    'Exit codes: 0 success, 1 the call, check or evaluation failed, 2 the command could not run, 130 interrupted.',
  ].join('\n\n');
}

/** The help of one command. */
export function helpOf(name: string, command: Command): string {
  const rows = [...command.flags, 'help' as const].map((flag) => {
    const { short, value, multiple, help }: Flag = FLAGS[flag];
    const written = [short && `-${short},`, `--${flag}`, value].filter(Boolean).join(' ');
    return ['', written, multiple ? `${help}. May be repeated` : help];
  });
  return [
    `Usage: tool-mediator ${usageOf(name, command)} [options]`,
    `${command.summary}.`,
    table(rows),
  ].join('\n\n');
}
