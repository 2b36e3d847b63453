import { createInterface } from 'node:readline';

const STYLES = { plain: 0, dim: 2, red: 31, cyan: 36 };
/** What a terminal would obey and not show: control characters, and marks that reorder text. */
const UNSAFE = /(?![\n\t])[\p{Cc}\p{Bidi_Control}]/gu;

export const isInteractive = Boolean(process.stdin.isTTY);

const lines = createInterface({ input: process.stdin, output: process.stdout });
const typedAhead: string[] = [];
let waiting: ((line: string | undefined) => void) | undefined;
let isClosed = false;
let turn: AbortController | undefined;

lines.on('line', (line) => (waiting ? waiting(line) : typedAhead.push(line)));
lines.on('close', () => {
  isClosed = true;
  waiting?.(undefined);
});
lines.on('SIGINT', interrupt);
process.on('SIGINT', interrupt);
// As in `npm start | head`.
process.stdout.on('error', () => process.exit(0));

/** All output passes through here, so neither a model nor a tool's result can drive the terminal. */
export function write(text: string, style: keyof typeof STYLES = 'plain'): void {
  const hasColor = style !== 'plain' && process.stdout.isTTY && process.stdout.hasColors();
  process.stdout.write(hasColor ? `\x1b[${STYLES[style]}m${defuse(text)}\x1b[0m` : defuse(text));
}

export function print(line: string, style?: keyof typeof STYLES): void {
  write(`${line}\n`, style);
}

/** The next line of input, or undefined once there is no more. */
export async function ask(prompt: string, queue = typedAhead): Promise<string | undefined> {
  const wasTyped = queue.length > 0 || isClosed;
  if (wasTyped) write(prompt);
  const line = wasTyped ? queue.shift() : await nextLine(prompt);
  if (wasTyped || !isInteractive || line === undefined) print(line ?? '');
  return line;
}

/** Asks a question during a turn. What a person typed before they saw it does not count. */
export async function askNow(question: string, signal: AbortSignal): Promise<string> {
  forgetTyping();
  const answer = await ask(question, isInteractive ? [] : typedAhead);
  if (answer === undefined) turn?.abort();
  signal.throwIfAborted();
  return answer?.trim() ?? '';
}

/** Runs work that Ctrl-C stops. */
export async function interruptible(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  turn = new AbortController();
  await work(turn.signal).finally(() => (turn = undefined));
}

export function close(): void {
  lines.close();
}

function nextLine(prompt: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    waiting = (line) => {
      waiting = undefined;
      lines.setPrompt('');
      resolve(line);
    };
    lines.setPrompt(defuse(prompt));
    lines.prompt(true);
  });
}

function interrupt(): void {
  if (turn) {
    turn.abort();
    forgetTyping();
    waiting?.(undefined);
  } else if (isInteractive) {
    forgetTyping();
    print(' (/exit or Ctrl-D leaves)', 'dim');
    waiting?.('');
  } else {
    process.exit(130);
  }
}

/** Readline's own way, Ctrl-U, would also wipe a reply that is streaming on the same row. */
function forgetTyping(): void {
  Object.assign(lines, { line: '', cursor: 0 });
}

function defuse(text: string): string {
  return text.replace(UNSAFE, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
