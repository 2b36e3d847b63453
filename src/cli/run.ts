import { loadEnv } from './env.js';
import { EXIT, type ExitCode } from './exit.js';
import { parse } from './parse.js';
import type { Terminal } from './terminal.js';

/** Carries out a command line. It never throws. */
export async function run(args: readonly string[], terminal: Terminal): Promise<ExitCode> {
  try {
    const parsed = parse(args);
    if ('text' in parsed) {
      terminal.print(parsed.text);
      return EXIT.ok;
    }
    const { command, operands, flags } = parsed;
    if (command.operands[0] === 'MODULE') await loadEnv(operands[0], flags, terminal);
    const { action } = await command.load();
    return await action(operands, flags, terminal);
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    terminal.tell(`tool-mediator: ${message}`);
    if (args.includes('--json')) terminal.printJson({ ok: false, error: { code: 'unusable', message } });
    return EXIT.unusable;
  }
}
