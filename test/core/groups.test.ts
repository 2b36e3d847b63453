import { createMediator } from 'tool-mediator';
import { describe, expect, it, vi } from 'vitest';
import { dispatcherOf } from '../../src/core/create-mediator.js';
import { at, Double, failureOf, gate, Inner, Outer } from './support.js';

function setUp(options) {
  const handler = vi.fn(() => 'ran');
  const mediator = createMediator().handle(Double, (n) => n * 2);
  const group = mediator.group('reports', options).handle(Outer, handler).handle(Inner, handler);
  const outcomes = () =>
    Promise.all([Outer, Inner].map((contract) => mediator.request(contract).catch(({ code }) => code)));
  return { mediator, group, handler, outcomes };
}

describe('a group', () => {
  it('switches its handlers off and on, and no others', async () => {
    const { mediator, group, outcomes } = setUp();
    expect([group.name, group.enabled, await outcomes()]).toEqual(['reports', true, ['ran', 'ran']]);
    group.disable();
    expect([group.enabled, await outcomes()]).toEqual([false, ['unavailable', 'unavailable']]);
    expect(await mediator.request(Double, 1)).toBe(2);
    group.enable();
    expect(await outcomes()).toEqual(['ran', 'ran']);
  });

  it('can start disabled, and holds its contracts meanwhile', async () => {
    const { mediator, outcomes } = setUp({ enabled: false });
    expect(await outcomes()).toEqual(['unavailable', 'unavailable']);
    expect(() => mediator.handle(Outer, () => {})).toThrow('already has a handler');
  });

  it.each(['dispose', Symbol.dispose])('frees its contracts for good on %s', async (key) => {
    const { mediator, group, outcomes } = setUp();
    await outcomes();
    group[key]();
    expect(await outcomes()).toEqual(['no_handler', 'no_handler']);
    mediator.handle(Outer, () => 'new');
    group[key]();
    expect(await outcomes()).toEqual(['new', 'no_handler']);
    expect(() => group.enable()).toThrow('The group "reports" is disposed');
    expect(() => group.handle(Inner, () => {})).toThrow('is disposed');
  });

  it('does not take with it a contract that it failed to claim', async () => {
    const { mediator, group } = setUp();
    expect(() => group.handle(Double, () => 0)).toThrow('already has a handler');
    group.dispose();
    expect(await mediator.request(Double, 1)).toBe(2);
  });

  it.each(['disable', 'dispose'])('refuses a call that was waiting in a guard at %s()', async (method) => {
    const { mediator, group, handler } = setUp();
    const { open, opened } = gate();
    const running = mediator.use(at('guard', (_, next) => opened.then(next))).request(Outer);
    group[method]();
    open();
    expect(await failureOf(running)).toMatchObject({ code: 'unavailable' });
    expect(handler).not.toHaveBeenCalled();
  });

  it('lets a handler that has started finish', async () => {
    const { mediator, group, handler } = setUp();
    handler.mockImplementation(async () => group.disable() && 'finished');
    expect(await mediator.request(Outer)).toBe('finished');
  });

  it('shows a refusal to observers, and is not answered from a cache', async () => {
    const { mediator, group, outcomes } = setUp();
    const observer = vi.fn((_, next) => next());
    mediator.use(at('observe', observer)).use(at('reuse', async () => 'cached'));
    group.disable();
    expect(await outcomes()).toEqual(['unavailable', 'unavailable']);
    expect(observer).toHaveBeenCalledTimes(2);
  });

  it('tells adapters of real changes only', () => {
    const { mediator, group } = setUp();
    const watcher = vi.fn();
    const stop = dispatcherOf(mediator).registry.watch(watcher);
    group.enable().disable().disable();
    stop();
    group.enable();
    expect(watcher).toHaveBeenCalledOnce();
  });
});

it.each([{ enabld: false }, { enabled: 'false' }])('refuses the group options %o', (options) => {
  expect(() => createMediator().group('admin', options)).toThrow('The group "admin": "enab');
});
