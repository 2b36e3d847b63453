import type { ExitCode } from './exit.js';
import type { FlagName, Flags } from './flags.js';
import type { Terminal } from './terminal.js';

/** What a command does. It throws if it cannot be carried out. */
export type Action = (operands: Operands, flags: Flags, terminal: Terminal) => Promise<ExitCode>;

/** The arguments after the command's name. The parser has checked that the required ones are there. */
export type Operands = readonly [string, ...string[]];

/** One command. Its code loads only when it runs, so no command needs another's optional packages. */
export interface Command {
  /** Optional ones are in brackets. */
  readonly operands: readonly string[];
  readonly summary: string;
  readonly flags: readonly FlagName[];
  load(): Promise<{ readonly action: Action }>;
}

/** Every command that loads a module takes these. */
const ENV_FLAGS = ['env', 'no-env'] as const;

/** The commands, in the order of the help. */
export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  Object.entries<Command>({
    list: {
      operands: ['MODULE'],
      summary: 'List the tools, their guards and their size in the prompt',
      flags: ['dialect', 'caller', 'json', ...ENV_FLAGS],
      load: () => import('./commands/list.js'),
    },
    schema: {
      operands: ['MODULE', 'NAME'],
      summary: "Print a tool's schema as a provider gets it",
      flags: ['dialect', 'json', ...ENV_FLAGS],
      load: () => import('./commands/schema.js'),
    },
    call: {
      operands: ['MODULE', 'NAME', '[JSON]'],
      summary: 'Call a tool as a model would. With - for JSON, read standard input',
      flags: ['dialect', 'caller', 'approve', 'json', ...ENV_FLAGS],
      load: () => import('./commands/call.js'),
    },
    check: {
      operands: ['MODULE'],
      summary: 'Find what providers would refuse, and changes that would break callers',
      flags: ['dialect', 'against', 'save', 'max-tools', 'error-on-warnings', 'json', ...ENV_FLAGS],
      load: () => import('./commands/check.js'),
    },
    eval: {
      operands: ['MODULE'],
      summary: 'Run a file of cases with a model, and report whether the right calls happen',
      flags: ['case', 'trials', 'concurrency', 'threshold', 'record', 'replay', 'json', ...ENV_FLAGS],
      load: () => import('./commands/eval.js'),
    },
    mcp: {
      operands: ['MODULE'],
      summary: 'Serve the tools to an MCP client over stdio',
      flags: ['dialect', 'caller', 'name', 'search', ...ENV_FLAGS],
      load: () => import('./commands/mcp.js'),
    },
    serve: {
      operands: ['MODULE'],
      summary: 'Serve HTTP routes, MCP and the OpenAPI document',
      flags: ['port', 'host', 'allow-host', 'dialect', 'caller', 'name', 'json', ...ENV_FLAGS],
      load: () => import('./commands/serve.js'),
    },
    import: {
      operands: ['SPEC'],
      summary: 'Write typed contracts for an OpenAPI document. With - for SPEC, read standard input',
      flags: ['out', 'force', 'only', 'hide-parameter', 'skip-invalid', 'root-folder', 'no-approval', 'json'],
      load: () => import('./commands/import.js'),
    },
  }),
);
