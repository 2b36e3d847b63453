import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { decodeBytes } from '../openapi/import/document/decode-bytes.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EEXIST: 'it exists. Add --force to replace it',
};

/** The bytes of a file or, for `-`, of standard input. */
export async function readBytes(path: string): Promise<Uint8Array> {
  if (/^https?:\/\//i.test(path))
    throw new Error(`${path} is a URL, and nothing is fetched. Download it first.`);
  return (path === '-' ? buffer(process.stdin) : readFile(path)).catch(explain('read', path));
}

/** The text of a file or of standard input, in UTF-8 or UTF-16. */
export async function readText(path: string): Promise<string> {
  const bytes = await readBytes(path);
  return Promise.resolve(bytes).then(decodeBytes).catch(explain('read', path));
}

/** The JSON in a file or in standard input. */
export async function readJson(path: string): Promise<unknown> {
  return parseJson(await readText(path), path === '-' ? 'Standard input' : path);
}

/** Parses JSON, naming where it came from if it is broken. */
export function parseJson(
  text: string,
  source: string,
  parse: (text: string) => unknown = JSON.parse,
): unknown {
  try {
    return parse(text.trim());
  } catch (error) {
    throw new Error(`${source} is not JSON: ${(error as Error).message}.`);
  }
}

/** Writes a file, and its folder. Unless told to replace one, it leaves an existing file as it is and throws. */
export async function writeText(path: string, text: string, { replace = false } = {}): Promise<void> {
  // If this fails, so does the write, with a better reason.
  await mkdir(dirname(path), { recursive: true }).catch(() => {});
  await writeFile(path, text, { flag: replace ? 'w' : 'wx' }).catch(explain('write', path));
}

function explain(verb: string, path: string): (error: NodeJS.ErrnoException) => never {
  return ({ code = '', message }) => {
    throw new Error(`Cannot ${verb} ${path}: ${REASONS[code] ?? message}.`);
  };
}
