import {
  createMediator,
  defineCommand,
  defineEvent,
  defineRequest,
  defineStream,
  MediatorError,
} from 'tool-mediator';
import { memoryStore, type Store } from 'tool-mediator/middleware';
import { afterEach, beforeEach, vi } from 'vitest';
import { z } from 'zod';

export const Ask = defineRequest({ name: 'Ask', input: z.any() });
export const Outer = defineRequest({ name: 'Outer', input: z.any() });
export const Act = defineCommand({ name: 'Act', input: z.any() });
export const Happened = defineEvent({ name: 'Happened', input: z.any() });
export const Watch = defineStream({ name: 'Watch', input: z.any() });
export const Count = defineRequest({ name: 'Count', input: z.int(), output: z.int() });

export const ai = { origin: { kind: 'ai', via: 'ai-sdk', toolName: 'Tool', toolCallId: 'call_1' } } as const;
export const as = (id: string, tenant?: string) => ({ caller: { id, tenant } });
export const down = () => new MediatorError('unavailable', 'The source is down.');
export const fail = (error: unknown) => () => Promise.reject(error);
export const never = () => new Promise<never>(() => {});

/** A mediator, and all that its `onError` hears. */
export function setUp(...middleware) {
  const errors: unknown[] = [];
  const mediator = createMediator().onError((error) => errors.push(error));
  for (const each of middleware) mediator.use(each);
  return { mediator, errors };
}

/** A call's result, or its error's code, or else the error. */
export const outcome = (call: Promise<unknown>) =>
  call.catch((error) => (error instanceof MediatorError ? error.code : error));

export function gate() {
  let open: (value?: unknown) => void = () => {};
  let reject: (error: unknown) => void = () => {};
  const promise = new Promise((...settle) => {
    [open, reject] = settle;
  });
  return { promise, open, reject };
}

export async function take(items: AsyncIterable<unknown>, count = Number.POSITIVE_INFINITY) {
  const taken: unknown[] = [];
  for await (const item of items) if (taken.push(item) >= count) break;
  return taken;
}

/** A memory store with a switch that takes it down. */
export function flakyStore() {
  const state = { isDown: false };
  const methods = Object.entries(memoryStore()).map(([name, method]) => [
    name,
    (...args) => (state.isDown ? Promise.reject(new Error('store down')) : method(...args)),
  ]);
  return Object.assign(state, Object.fromEntries(methods) as Store);
}

export function useFakeClock() {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());
}

/** Moves the fake clock, and lets what is ready run. */
export const pass = (durationMs = 0) => vi.advanceTimersByTimeAsync(durationMs);
