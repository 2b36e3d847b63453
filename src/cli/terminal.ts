import { StringDecoder } from 'node:string_decoder';
import { oneLine, printable } from '../core/text/printable.js';
import { claimStdout } from '../mcp/stdio/claim-stdout.js';
import { EXIT } from './exit.js';

/** Where a command writes its output. */
export interface Terminal {
  /** Writes a line of the result to standard output. */
  print(text: string): void;
  printJson(value: unknown): void;
  /** Writes a line that is no part of the result to standard error. */
  tell(text: string): void;
  /** Shows a line on standard error in place of the last one shown, if that is a terminal. `''` removes it. */
  showStatus(text: string): void;
  /** Resolves once all that was written has left the process. */
  flush(): Promise<void>;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: it is there to find them
const COLOURS = /\u001b\[[\d;]*m/g;
const ERASE_LINE = '\r\u001b[K';

/**
 * Takes over the process's output. Standard output gets only the command's result, and nothing that a
 * model, a handler or a document wrote reaches either stream with its control characters.
 */
export function openTerminal(): Terminal {
  const { stderr } = process;
  const { write } = stderr;
  const decoder = new StringDecoder();
  let isStatusShown = false;
  function showStatus(text: string): void {
    if (!stderr.isTTY || !(text || isStatusShown)) return;
    // A line that wraps could not be erased.
    const line = oneLine(text).slice(0, (stderr.columns || 80) - 1);
    Reflect.apply(write, stderr, [ERASE_LINE + line]);
    isStatusShown = text !== '';
  }
  stderr.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
    showStatus('');
    const text = typeof chunk === 'string' ? chunk : decoder.write(chunk);
    // Loggers colour their own lines, which would be unreadable as escapes.
    return Reflect.apply(write, stderr, [escapeControls(text.replace(COLOURS, '')), ...rest]);
  };
  const { stream: stdout } = claimStdout();
  // A reader such as `head` may leave early. Any other failure to write must not pass for success.
  stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    stderr.write(`tool-mediator: cannot write the output: ${error.message}\n`);
    process.exit(EXIT.unusable);
  });
  const print = (text: string): void => void stdout.write(`${escapeControls(text)}\n`);
  return {
    print,
    printJson: (value) => print(JSON.stringify(value, null, 2)),
    tell: (text) => void stderr.write(`${text}\n`),
    showStatus,
    async flush() {
      await Promise.all([stdout, stderr].map((stream) => new Promise((done) => stream.write('', done))));
    },
  };
}

/** Rows as lines, with their columns aligned. */
export function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell).replace(/[\t\n]/g, ' ')));
  const widths =
    cells[0]?.map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0))) ?? [];
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** A number with its noun, as in "1 tool" and "1,200 tools". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

function escapeControls(text: string): string {
  return printable(text.replaceAll('\r\n', '\n'));
}
