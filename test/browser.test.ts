import { fileURLToPath } from 'node:url';
import { createContext, runInContext } from 'node:vm';
import { build } from 'esbuild';
import { beforeAll, describe, expect, it } from 'vitest';

const APP = `
import { generateText, stepCountIs } from 'ai';
import { createMediator, defineCommand, defineRequest, defineStream } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { aiOnly, cache, flagAiCalls, rateLimit, retry, timeout } from 'tool-mediator/middleware';
import { scriptedModel } from 'tool-mediator/testing';
import { z } from 'zod';

export async function run() {
  const input = z.object({ id: z.int() });
  const Find = defineRequest({ name: 'Find', description: 'Finds', input, output: input });
  const Track = defineStream({ name: 'Track', description: 'Tracks', input, output: z.string() });
  const Refund = defineCommand({ name: 'Refund', description: 'Refunds', input, approval: true });
  const flags = [];
  const mediator = createMediator({ scope: () => ({ secret: 'x' }) })
    .use(flagAiCalls((call) => flags.push(call.contract + ' ' + call.outcome)))
    .use(aiOnly(rateLimit({ limit: 10, windowMs: 600000 })))
    .use(retry())
    .use(timeout(600000))
    .handle(Find, ({ id }, ctx) => ({ id, ...ctx.services }), { use: [cache({ ttlMs: 600000 })] })
    .handle(Track, () => ['packed', 'sent'])
    .handle(Refund, () => {});
  const model = scriptedModel([
    { tool: 'Find', input: { id: '7' } },
    { tool: 'Track', input: { id: 7 } },
    { tool: 'Refund', input: { id: 7 } },
    'Done.',
  ]);
  const tools = toTools(mediator, { approve: () => false });
  const { text } = await generateText({ model, tools, stopWhen: stepCountIs(5), prompt: 'Go' });
  return JSON.stringify({ text, flags, results: model.results.map(({ value }) => value) });
}
`;

/** What a browser's window has and the language itself lacks. */
const WEB_GLOBALS =
  `AbortController AbortSignal DOMException Event EventTarget Headers ReadableStream Request Response
  TextDecoder TextDecoderStream TextEncoder TextEncoderStream TransformStream URL URLSearchParams WritableStream atob btoa
  clearTimeout console crypto performance queueMicrotask setTimeout structuredClone`.split(/\s+/);

async function bundle(contents) {
  const resolveDir = fileURLToPath(new URL('..', import.meta.url));
  const { outputFiles } = await build({
    stdin: { contents, resolveDir },
    absWorkingDir: resolveDir,
    bundle: true,
    platform: 'browser',
    format: 'iife',
    globalName: 'app',
    write: false,
  });
  return outputFiles[0].text;
}

describe('in a browser bundle', () => {
  let window: object;
  beforeAll(() => {
    window = createContext(Object.fromEntries(WEB_GLOBALS.map((name) => [name, globalThis[name]])));
  });

  it('there are no Node globals to lean on', () => {
    const types = runInContext(
      '[typeof process, typeof Buffer, typeof require, typeof global].join()',
      window,
    );
    expect(types).toBe('undefined,undefined,undefined,undefined');
  });

  it.each([
    ['tool-mediator', () => import('tool-mediator')],
    ['tool-mediator/ai', () => import('tool-mediator/ai')],
    ['tool-mediator/middleware', () => import('tool-mediator/middleware')],
    ['tool-mediator/voice', () => import('tool-mediator/voice')],
    ['tool-mediator/schema', () => import('tool-mediator/schema')],
  ])('all of %s loads', async (entry, load) => {
    const code = await bundle(`export * from '${entry}';`);
    const names = Object.keys(await load());
    expect(Object.keys(runInContext(`${code}; app`, window)).sort()).toEqual(names.sort());
  });

  it('a tool loop runs through the pipeline', async () => {
    const answer = await runInContext(`${await bundle(APP)}; app.run()`, window);
    expect(JSON.parse(answer)).toEqual({
      text: 'Done.',
      flags: ['Find ok', 'Track ok', 'Refund rejected'],
      results: [{ id: 7 }, ['packed', 'sent'], expect.stringContaining('A person declined Refund')],
    });
  });

  it('services cost nothing unless they are imported', async () => {
    expect(await bundle("export { createService } from 'tool-mediator';")).toContain('exposeRequest');
    expect(await bundle("export { createMediator } from 'tool-mediator';")).not.toContain('exposeRequest');
  });
});
