import { decodeBytes } from '../../openapi/import/document/decode-bytes.js';
import { parseRecording, type Recording, stringifyRecording } from './recording-format.js';

/** Reads a recording, or resolves to undefined if there is no such file. */
export async function readRecording(path: string): Promise<Recording | undefined> {
  const { readFile } = await fileSystem();
  try {
    const text = decodeBytes(await readFile(path)).trim();
    // An empty file, such as a new temporary one, holds no recording yet.
    return text ? parseRecording(text) : undefined;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    const problem = `${cause instanceof SyntaxError ? 'it is not JSON: ' : ''}${(cause as Error).message}`;
    throw new Error(`Cannot use ${path} as a recording: ${problem}.`, { cause });
  }
}

/** Makes the file's folder, and throws if nothing can be written there. */
export async function prepareFolder(path: string): Promise<void> {
  const { access, constants, mkdir } = await fileSystem();
  const folder = path.replace(/[^\\/]*$/, '') || '.';
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (cause) {
    throw new Error(`Cannot record to ${path}: ${(cause as Error).message}.`, { cause });
  }
}

/** Settles when the latest update has ended. */
let lastUpdate: Promise<unknown> = Promise.resolve();

/** Changes a recording's file. Updates take turns, so that evaluations which end together keep each other's cases. */
export function updateRecording(path: string, change: (recording: Recording) => void): Promise<void> {
  const update = lastUpdate.then(async () => {
    const recording: Recording = (await readRecording(path)) ?? new Map();
    change(recording);
    await writeRecording(path, recording);
  });
  lastUpdate = Promise.allSettled([update]);
  return update;
}

/** Replaces the file in one step, so that a crash leaves the earlier recording whole. */
async function writeRecording(path: string, recording: Recording): Promise<void> {
  const { rename, writeFile } = await fileSystem();
  const draft = `${path}.${crypto.randomUUID()}.tmp`;
  await writeFile(draft, stringifyRecording(recording));
  await rename(draft, path);
}

/** With the `catch`, a bundler can build `/testing` for a browser or a worker, which has no such module. */
function fileSystem(): Promise<typeof import('node:fs/promises')> {
  return import('node:fs/promises').catch((cause) => {
    throw new Error('"record" and "replay" need a file system, as in Node.', { cause });
  });
}
