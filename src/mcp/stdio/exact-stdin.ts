import { type Readable, Transform } from 'node:stream';
import { mayLoseDigits, parseMessage } from '../parse-message.js';

const NEWLINE = 0x0a;

/**
 * Standard input, with the large integers in calls' arguments quoted. The SDK's transport reads each line
 * with `JSON.parse`, which would round them. Destroying the stream lets go of standard input.
 */
export function exactStdin(maxLineBytes: number): Readable {
  const { stdin } = process;
  const lines = rewritingLines(maxLineBytes);
  const passOn = (error: Error): void => void lines.destroy(error);
  const end = (): void => void lines.end();
  stdin.on('error', passOn).on('close', end);
  lines.on('close', () => stdin.off('error', passOn).off('close', end));
  if (stdin.destroyed) end();
  return stdin.pipe(lines);
}

function rewritingLines(maxLineBytes: number): Transform {
  let pending: Buffer[] = [];
  let pendingBytes = 0;

  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      for (let start = 0; start < chunk.length; ) {
        const newline = chunk.indexOf(NEWLINE, start);
        const end = newline === -1 ? chunk.length : newline + 1;
        pending.push(chunk.subarray(start, end));
        pendingBytes += end - start;
        start = end;
        // A line past the limit goes on as it is, for the transport to refuse.
        const isTooLong = pendingBytes > maxLineBytes;
        if (newline === -1 && !isTooLong) continue;
        const line = Buffer.concat(pending);
        pending = [];
        pendingBytes = 0;
        this.push(isTooLong ? line : rewritten(line));
      }
      done();
    },
  });
}

function rewritten(line: Buffer): Buffer | string {
  const text = line.toString();
  try {
    return mayLoseDigits(text) ? `${JSON.stringify(parseMessage(text))}\n` : line;
  } catch {
    // It is not JSON, or is nested too deep to be a call that could run.
    return line;
  }
}
