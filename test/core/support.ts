import { defineCommand, defineEvent, defineMiddleware, defineRequest, defineStream } from 'tool-mediator';
import { z } from 'zod';
import { dispatcherOf } from '../../src/core/create-mediator.js';

export const Double = defineRequest({ name: 'Double', input: z.number(), output: z.number() });
export const Outer = defineRequest({ name: 'Outer' });
export const Inner = defineRequest({ name: 'Inner' });
export const Save = defineCommand({ name: 'Save', input: z.object({ title: z.string().min(1) }) });
export const Saved = defineEvent({ name: 'Saved', input: z.number() });
export const Count = defineStream({ name: 'Count', input: z.number(), output: z.number() });

export const ai = { kind: 'ai', via: 'ai-sdk', toolName: 'Tool', toolCallId: 'call-1' };
export const ann = { id: 'ann' };

/** Makes a call as an adapter would for a model. */
export const asModel = (mediator, contract, input, transport = {}) =>
  dispatcherOf(mediator).run(contract.kind, { contract, input, options: { origin: ai }, transport });

export const at = (stage, run, more = {}) => defineMiddleware({ name: stage, stage, run, ...more });

/** The errors that a mediator's `onError` hears, as they come. */
export function errorsOf(mediator) {
  const errors = [];
  mediator.onError((error) => errors.push(error));
  return errors;
}

export const failureOf = (promise) =>
  promise.then(
    (result) => Promise.reject(new Error(`Expected a failure, got ${JSON.stringify(result)}`)),
    (error) => error,
  );

export const throwing = (error) => () => {
  throw error;
};

export function gate() {
  let open: (value?: unknown) => void;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

/** Lets everything that is ready to run, run. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

export const untilAborted = (signal) =>
  new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

export function* upTo(last) {
  for (let n = 1; n <= last; n++) yield n;
}
