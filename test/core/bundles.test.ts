// Next.js loads a module once per bundle, and again on each save, while `globalThis` stays.
import { describe, expect, it, vi } from 'vitest';

/** A fresh copy of the package, as another bundle has. */
async function loadBundle() {
  vi.resetModules();
  return {
    ...(await import('tool-mediator')),
    ...(await import('tool-mediator/ai')),
    ...(await import('tool-mediator/http')),
    ...(await import('tool-mediator/middleware')),
    ...(await import('tool-mediator/queue')),
  };
}

const page = await loadBundle();
const route = await loadBundle();
const ADVICE = /second bundle or a hot reload .* in one module, and do not keep it on globalThis/;
const defineFind = (bundle) => bundle.defineRequest({ name: 'Find' });

describe('a mediator that outlives its module', () => {
  it('names bundles when it is called with a second copy of a contract', async () => {
    const mediator = page.createMediator().handle(defineFind(page), () => 1);
    await expect(mediator.request(defineFind(route))).rejects.toThrow(ADVICE);
  });

  it('names bundles when a second copy of a contract is made a tool', () => {
    const definition = { name: 'Find', description: 'Finds' };
    const mediator = page.createMediator().handle(page.defineRequest(definition), () => 1);
    const contracts = [route.defineRequest(definition)];
    expect(() => route.toTools(mediator, { contracts })).toThrow(ADVICE);
  });

  it('names bundles to the developer, and not to the client, when a second copy is served over HTTP', async () => {
    const definition = { name: 'Find', http: { method: 'GET', path: '/find' } };
    const onError = vi.fn();
    const mediator = page
      .createMediator()
      .onError(onError)
      .handle(page.defineRequest(definition), () => 1);
    const handler = route.createHttpHandler(mediator, { contracts: [route.defineRequest(definition)] });
    const response = await handler(new Request('http://localhost/find'));
    expect(response.status).toBe(501);
    expect(await response.text()).not.toMatch(ADVICE);
    expect(onError.mock.calls.map(([error]) => error.message)).toEqual([expect.stringMatching(ADVICE)]);
  });

  it('names reloads when a handler is registered again, with the same contract or a copy', () => {
    const Find = defineFind(page);
    const mediator = page.createMediator().handle(Find, () => 1);
    expect(() => mediator.handle(Find, () => 2)).toThrow(ADVICE);
    expect(() => mediator.handle(defineFind(route), () => 2)).toThrow(ADVICE);
  });
});

describe('parts from a second copy of the package', () => {
  it('share its context keys', async () => {
    expect(route.createMediator).not.toBe(page.createMediator);
    const Act = route.defineCommand({ name: 'Act' });
    const phases = [];
    const mediator = page.createMediator().handle(Act, (_, ctx) => phases.push(ctx.get(page.jobKey).phase));
    const queue = route.memoryQueue(mediator);
    await queue.send(Act);
    await queue.close();
    expect(phases).toEqual(['running']);
  });

  it('still see nested calls, so a retry repeats no effect and a cache skips no approval', async () => {
    const Find = defineFind(page);
    const Pay = page.defineCommand({ name: 'Pay', approval: true });
    const pay = vi.fn();
    const find = vi.fn((_, ctx) => ctx.send(Pay).then(() => Promise.reject(new Error('down'))));
    const use = [route.cache({ ttlMs: 60_000 }), route.retry({ delayMs: 0 })];
    const mediator = page.createMediator().handle(Find, find, { use }).handle(Pay, pay);
    await expect(mediator.request(Find)).rejects.toThrow('down');
    expect(pay).toHaveBeenCalledOnce();

    find.mockImplementation((_, ctx) => ctx.send(Pay));
    await mediator.request(Find);
    const origin = { kind: 'ai', via: 'ai-sdk', toolName: 'Find', toolCallId: 'call-1' };
    await expect(mediator.request(Find, undefined, { origin })).rejects.toMatchObject({
      code: 'approval_required',
    });
  });
});
