// OpenAI's two audio endpoints on loopback, with no hosted service: flite speaks and pocketsphinx transcribes.
import { execFile, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { serve } from '@hono/node-server';

/** All that the transcriber knows. It takes any other speech for the nearest of these phrases. */
const SHOP_GRAMMAR = `#JSGF V1.0;
grammar shop;
<request> = (where is | cancel) order (one | two | three);
public <utterance> = [hey shop] <request> | hey shop | yes [please] | no [thanks];`;

const run = promisify(execFile);

/** The Debian packages that the server needs and that are not installed. */
export function missingPackages(): string[] {
  const lacks = (program: string): boolean => Boolean(spawnSync(program, ['--version']).error);
  const isMissing = {
    flite: lacks('flite'),
    pocketsphinx: lacks('pocketsphinx_continuous'),
    'pocketsphinx-en-us': !existsSync('/usr/share/pocketsphinx/model/en-us'),
    sox: lacks('sox'),
  };
  return Object.entries(isMissing).flatMap(([name, missing]) => (missing ? name : []));
}

/** Text as the bytes of a WAV file. */
export function synthesize(text: string, voice: 'rms' | 'kal16' = 'rms'): Promise<Uint8Array<ArrayBuffer>> {
  return inFolder({ text }, async (cwd) => {
    await run('flite', ['-voice', voice, '-f', 'text', '-o', 'speech.wav'], { cwd });
    return new Uint8Array(await readFile(join(cwd, 'speech.wav')));
  });
}

/** The words in a WAV file, as far as a JSGF grammar has them. */
export function recognize(audio: Uint8Array, grammar = SHOP_GRAMMAR): Promise<string> {
  return inFolder({ 'given.wav': audio, grammar }, async (cwd) => {
    // The acoustic model is for 16 kHz mono.
    await run('sox', ['-R', 'given.wav', '-r', '16000', '-c', '1', '-b', '16', 'speech.raw'], { cwd });
    const { stdout } = await run('pocketsphinx_continuous', ['-infile', 'speech.raw', '-jsgf', 'grammar'], {
      cwd,
    });
    return stdout.replace(/\s+/g, ' ').trim();
  });
}

/** Starts the server on a free port. Give `baseURL` to `createOpenAI`. */
export async function startSpeechServer(): Promise<{ baseURL: string; close(): void }> {
  const server = serve({
    hostname: '127.0.0.1',
    port: 0,
    overrideGlobalObjects: false,
    fetch: (request) => respond(request).catch((error) => refuse(400, error.message)),
  });
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  return { baseURL: `http://127.0.0.1:${port}/v1`, close: () => void server.close() };
}

async function respond(request: Request): Promise<Response> {
  const { pathname } = new URL(request.url);
  if (pathname === '/v1/audio/transcriptions') {
    const file = (await request.formData()).get('file') as File;
    return Response.json({ text: await recognize(new Uint8Array(await file.arrayBuffer())) });
  }
  if (pathname !== '/v1/audio/speech') return refuse(404, 'This server has only the audio endpoints.');
  const { input, response_format: format } = await request.json();
  if (format !== 'wav') return refuse(400, "This server makes only WAV. Set outputFormat to 'wav'.");
  return new Response(await synthesize(input), { headers: { 'content-type': 'audio/wav' } });
}

function refuse(status: number, message: string): Response {
  return Response.json({ error: { message } }, { status });
}

/** Runs work in a temporary folder that holds these files. */
async function inFolder<Result>(
  files: Record<string, string | Uint8Array>,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'speech-'));
  try {
    for (const [name, content] of Object.entries(files)) await writeFile(join(folder, name), content);
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true });
  }
}
