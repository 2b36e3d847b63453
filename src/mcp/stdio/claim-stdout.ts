import { Writable } from 'node:stream';

/** Standard output, kept for one writer. */
export interface ClaimedStdout {
  /** The only way to the real standard output. */
  readonly stream: Writable;
  release(): void;
}

let claimed: Writable | undefined;

/** Sends whatever else is written to standard output, such as by `console.log`, to standard error. */
export function claimStdout(): ClaimedStdout {
  if (claimed) return { stream: claimed, release() {} };
  const { stdout, stderr } = process;
  const { write } = stdout;
  const stream = new Writable({
    write: (chunk, encoding, done) => void write.call(stdout, chunk, encoding, done),
  });
  const passOn = (error: Error): void => void stream.destroy(error);
  stdout.on('error', passOn);
  stdout.write = (...args: unknown[]) => Reflect.apply(stderr.write, stderr, args);
  claimed = stream;
  return {
    stream,
    release() {
      claimed = undefined;
      stdout.write = write;
      stdout.off('error', passOn);
    },
  };
}
