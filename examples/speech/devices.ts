// A microphone and a speaker through sox. Its AUDIODRIVER and AUDIODEV variables choose the device.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const run = promisify(execFile);
const WAV_HEADER_BYTES = 44;

/** Waits for sound, and records until a second of quiet follows it, or for 30 seconds. */
export async function record(signal: AbortSignal): Promise<Uint8Array> {
  const format = ['-r', '16000', '-c', '1', '-b', '16', '-t', 'wav', '-'];
  const untilQuiet = ['silence', '1', '0.05', '1%', '1', '1.0', '1%', 'trim', '0', '30'];
  const { stdout } = await run('rec', ['-q', '-V1', ...format, ...untilQuiet], {
    signal,
    encoding: 'buffer',
  });
  return stdout.length > WAV_HEADER_BYTES ? stdout : new Uint8Array();
}

/** Plays a WAV file's bytes to their end. */
export async function playAloud(audio: Uint8Array, signal: AbortSignal): Promise<void> {
  const playing = run('play', ['-q', '-V1', '-t', 'wav', '-'], { signal });
  // If sox ends early, its own error says more than the broken pipe does.
  playing.child.stdin?.on('error', () => {}).end(audio);
  await playing;
}
