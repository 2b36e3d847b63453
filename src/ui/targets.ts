import * as z from 'zod/v4';
import { disposable } from '../core/create-mediator.js';
import type { Unsubscribe } from '../core/mediator.js';
import { withShape } from '../schema/read/shape-of.js';
import type { Choices } from '../schema/shape/shape.js';
import { oneOfTargets } from '../schema/write/expected.js';

/** Live objects of one type, among which a model chooses. */
export interface Targets<Instance> {
  /**
   * Put this in a contract's input. Callers pass a target's id and the handler gets the instance.
   * With one target it may be left out, and a model is not asked.
   */
  readonly field: z.ZodPipe<z.ZodOptional<z.ZodString>, z.ZodType<Instance, string | undefined>>;
  /** Offers an instance until the returned function is called. An approval is tied to the id. */
  add(instance: Instance, about: { readonly id: string; readonly description: string }): Unsubscribe;
}

/** Starts an empty set of targets. A tool that needs one is offered only while there is one. */
export function createTargets<Instance>(): Targets<Instance> {
  const instances = new Map<string, { instance: Instance; description: string }>();
  const source = { current: new Map<string, string>(), watchers: new Set<() => void>() } satisfies Choices;

  const changed = (): void => {
    source.current = new Map([...instances].map(([id, { description }]) => [id, description]));
    for (const watcher of source.watchers) watcher();
  };

  const wanted = (): string => `expected ${oneOfTargets(source.current)}`;
  const id = withShape(z.string({ error: wanted }).optional(), { kind: 'choice', source });
  const field = id.transform((given, { issues }) => {
    const target =
      given === undefined && instances.size === 1 ? [...instances.values()][0] : instances.get(given ?? '');
    if (target) return target.instance;
    issues.push({ code: 'custom', message: wanted(), input: undefined });
    return z.NEVER;
  });

  return {
    field,
    add(instance, about) {
      const { id, description } = about ?? {};
      if (![id, description].every((text) => typeof text === 'string' && text.trim()))
        throw new TypeError('A target needs an id and a description, for the model to choose by.');
      if (instances.has(id))
        throw new Error(`There is already a target "${id}". Remove it first, or use another id.`);
      const target = { instance, description };
      instances.set(id, target);
      changed();
      return disposable(() => {
        if (instances.get(id) === target && instances.delete(id)) changed();
      });
    },
  };
}
