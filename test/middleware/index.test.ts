import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import {
  aiOnly,
  authorize,
  cache,
  circuitBreaker,
  flagAiCalls,
  idempotent,
  logging,
  memoryStore,
  offline,
  rateLimit,
  refreshEvery,
  replay,
  retry,
  sample,
  throttle,
  timeout,
  when,
} from 'tool-mediator/middleware';
import { tracing } from 'tool-mediator/otel';
import { describe, expect, it } from 'vitest';
import { Act, Ask, Happened, setUp, take, Watch } from './support.js';

it('lets every kind through all built-ins registered globally, each touching only its own', async () => {
  const { mediator, errors } = setUp(
    authorize(() => true),
    rateLimit({ limit: 100, windowMs: 60_000 }),
    cache({ ttlMs: 60_000 }),
    offline(),
    replay(),
    idempotent({ key: (ctx) => (ctx.contract.kind === 'stream' ? 'k' : undefined) }),
    throttle({ windowMs: 60_000 }),
    retry(),
    circuitBreaker(),
    timeout(60_000),
  );
  const ran = [];
  const handler = (_, ctx) => [ran.push(ctx.contract.name)];
  mediator.handle(Ask, handler).handle(Act, handler).handle(Watch, handler).on(Happened, handler);
  for (let round = 0; round < 2; round++) {
    await mediator.request(Ask, 0);
    await mediator.send(Act, 0);
    await mediator.publish(Happened, 0);
    await take(mediator.stream(Watch, 0));
  }
  expect(ran).toEqual(['Ask', 'Act', 'Happened', 'Watch', 'Act', 'Watch']);
  expect(errors).toEqual([]);
  expect(
    await setUp(sample({ windowMs: 1 }), refreshEvery(1))
      .mediator.handle(Ask, () => 1)
      .request(Ask, 0),
  ).toBe(1);
});

it.each([
  [() => rateLimit({ limit: 0, windowMs: 1 }), 'rateLimit: "limit" must be a whole number of 1 or more'],
  [() => rateLimit({ limit: 1, windowMs: '60' }), '"windowMs" must be a whole number'],
  [() => rateLimit(), 'rateLimit: "limit" is missing'],
  [() => cache({ ttlMs: 1, store: Promise.resolve(memoryStore()) }), 'await redisStore'],
  [() => idempotent({}), 'idempotent: "key" is missing'],
  [() => timeout(2 ** 31), 'from 1 to 2147483647'],
  [() => retry({ safe: 'no' }), 'retry: "safe" must be true or false'],
  [() => throttle(100), 'throttle: options must be an object'],
  [() => refreshEvery(Number.NaN), 'refreshEvery: "intervalMs"'],
  [() => logging({ logger: {} }), 'info, warn and error'],
  [() => aiOnly(retry(), timeout(1)), 'aiOnly takes one middleware'],
  [() => when(() => true, retry(), timeout(1)), 'when takes one middleware'],
  [() => authorize(), 'authorize: check'],
])('refuses a bad option at set-up: %s', (make, message) => {
  expect(make).toThrow(message);
});

it.each([
  (options) => authorize(() => true, options),
  (options) => flagAiCalls(() => {}, options),
  ...[
    cache,
    circuitBreaker,
    idempotent,
    logging,
    memoryStore,
    offline,
    rateLimit,
    replay,
    retry,
    sample,
    throttle,
    tracing,
  ],
])('refuses a misspelt option: %o', (make) => {
  expect(() => make({ stor: memoryStore() })).toThrow('"stor" is not one of its fields');
});

describe('the source', () => {
  const importsIn = (folder) => {
    const root = new URL(`../../src/${folder}/`, import.meta.url);
    const files = readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.ts'));
    return files.flatMap((file) =>
      [...readFileSync(new URL(file, root), 'utf8').matchAll(/from '(\.[^']*)'/g)].map(([, path]) => ({
        file,
        target: posix.join(posix.dirname(file.replaceAll('\\', '/')), path),
      })),
    );
  };

  it('reaches the pipeline only through core/middleware-api.ts', () => {
    const imports = importsIn('middleware');
    expect(imports.some(({ target }) => target === '../core/middleware-api.js')).toBe(true);
    expect(imports.filter(({ target }) => /core\/(pipeline|create-mediator)/.test(target))).toEqual([]);
  });

  it.each([
    ['core', ['text', 'setup', 'contracts', 'pipeline']],
    ['middleware', ['storage', 'resilience', 'observation', 'reuse', 'cache', 'idempotent', 'events']],
  ])('imports in one direction between the subfolders of %s', (folder, order) => {
    const rank = (path) => [...order, undefined].indexOf(/^([^/\\]+)[/\\]/.exec(path)?.[1]);
    expect(importsIn(folder).filter(({ file, target }) => rank(file) < rank(target))).toEqual([]);
  });
});

it('uses no node: module and no Node global', () => {
  const folders = ['middleware', 'stores', 'queue'].map(
    (name) => new URL(`../../src/${name}/`, import.meta.url),
  );
  const files = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => new URL(name, folder)),
  );
  const offenders = files.filter((file) =>
    /'node:|\b(process|Buffer)\.\w|\bsetImmediate\(/.test(readFileSync(file, 'utf8')),
  );
  expect(offenders).toEqual([]);
});
