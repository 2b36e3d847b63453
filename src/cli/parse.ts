import { parseArgs } from 'node:util';
import { COMMANDS, type Command, type Operands } from './command.js';
import { FLAGS, type Flag, type FlagName, type Flags } from './flags.js';
import { helpOf, overview, usageOf } from './help.js';
import { manifest } from './own-package.js';

/** What a command line asks for: text to print, such as the help, or a command to run. */
export type Parsed =
  | { readonly text: string }
  | { readonly command: Command; readonly operands: Operands; readonly flags: Flags };

const OPTIONS = Object.fromEntries(
  Object.entries<Flag>(FLAGS).map(([name, { short, value, multiple = false }]) => [
    name,
    { type: value ? 'string' : 'boolean', multiple, ...(short && { short }) } as const,
  ]),
);

/** Reads a command line. A mistake in it throws, saying how to fix it. */
export function parse(args: readonly string[]): Parsed {
  if (args[0] === '--version' || args[0] === '-v') return { text: manifest.version };
  const { values, positionals } = split(args);
  const asksHelp = positionals[0] === 'help';
  const [name, ...operands] = positionals.slice(asksHelp ? 1 : 0);
  if (name === undefined) {
    if (asksHelp || values.help) return { text: overview() };
    throw new Error(`Name a command.\n\n${overview()}`);
  }
  const command = COMMANDS.get(name);
  if (!command)
    throw new Error(`There is no command "${name}". Use one of ${[...COMMANDS.keys()].join(', ')}.`);
  if (asksHelp || values.help) return { text: helpOf(name, command) };

  const required = command.operands.filter((operand) => !operand.startsWith('['));
  if (operands.length < required.length || operands.length > command.operands.length) {
    const problem = required[operands.length]
      ? `${required[operands.length]} is missing`
      : 'There are too many arguments';
    throw new Error(`${problem}. Usage: tool-mediator ${usageOf(name, command)}`);
  }
  const flags = Object.entries(values).map(([flag, given]) => {
    if (command.flags.includes(flag as FlagName)) return [flag, read(flag as FlagName, given)];
    throw new Error(`${name} has no option --${flag}. See tool-mediator ${name} --help.`);
  });
  return { command, operands: operands as unknown as Operands, flags: Object.fromEntries(flags) };
}

/** The module that a command line names, if it is valid and names one. */
export function moduleIn(args: readonly string[]): string | undefined {
  try {
    const parsed = parse(args);
    return 'command' in parsed && parsed.command.operands[0] === 'MODULE' ? parsed.operands[0] : undefined;
  } catch {
    return undefined;
  }
}

function split(args: readonly string[]): { values: Record<string, unknown>; positionals: string[] } {
  try {
    return parseArgs({ args: [...args], options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new Error(`${(error as Error).message.split(/\.\s/)[0]}. See tool-mediator --help.`);
  }
}

function read(name: FlagName, given: unknown): unknown {
  const flag: Flag = FLAGS[name];
  try {
    // An unset shell variable must not turn `--host` into every address, or `--against` into no check.
    if ([given].flat().includes('')) throw new Error('It needs a value.');
    return flag.read ? flag.read(given as string) : given;
  } catch (error) {
    throw new Error(`--${name}: ${(error as Error).message}`);
  }
}
