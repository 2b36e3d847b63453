import type { ToolSet } from 'ai';
import type { Toolbox } from '../tools/toolbox.js';

/** Tools by name. One that is not on offer can be called, and be refused, but is not listed. */
export type Offers = readonly {
  readonly name: string;
  readonly tool: ToolSet[string];
  readonly isOffered: boolean;
}[];

/** Keeps each record's updater alive for as long as the record is, and no longer. */
const updaters = new WeakMap<ToolSet, () => void>();
const collected = /* @__PURE__ */ new FinalizationRegistry<() => void>((stop) => stop());

/** The names of the last record made, and a record of them that holds no tools. */
let last = { names: [] as string[], blank: {} };

/**
 * A record of tools that follows the mediator. The SDK reads it afresh at each step, so a running loop
 * sees a change. Records are made per request and never closed, so the mediator holds them weakly.
 * A Proxy could catch up when read instead, but it makes every step slower.
 */
export function liveRecord(toolbox: Toolbox, current: () => Offers): ToolSet {
  const first = current();
  const record = recordOf(first);
  let placed = settle(record, first);
  /** The names that the user has set or deleted, which a change must not undo. */
  const changedByUser = new Set<string>();
  const update = (): void => {
    try {
      const offers = current();
      for (const [index, name] of placed.names.entries()) {
        if (record[name] === placed.tools[index]) delete record[name];
        else changedByUser.add(name);
      }
      const ours = offers.filter(({ name }) => !changedByUser.has(name) && !Object.hasOwn(record, name));
      for (const { name, tool } of ours) record[name] = tool;
      placed = settle(record, ours);
    } catch (error) {
      toolbox.warn(`The tools could not be brought up to date. ${(error as Error).message}`);
    }
  };
  updaters.set(record, update);
  collected.register(update, toolbox.watch(weakly(new WeakRef(update))));
  return record;
}

/** Callers mostly get the same names, and copying an object is much faster than adding each key to a new one. */
function recordOf(offers: Offers): ToolSet {
  if (offers.length !== last.names.length || offers.some(({ name }, index) => name !== last.names[index])) {
    const names = offers.map(({ name }) => name);
    // Filled key by key, a large object becomes a hash table, which is slower for the SDK to walk.
    last = { names, blank: Object.fromEntries(names.map((name) => [name, undefined])) };
  }
  const record: ToolSet = { ...last.blank };
  for (const { name, tool } of offers) record[name] = tool;
  return record;
}

/** Hides the tools that are not on offer. It returns all as two arrays, not one object each, to spare the garbage collector. */
function settle(record: ToolSet, offers: Offers): { names: string[]; tools: unknown[] } {
  for (const { name, isOffered } of offers) {
    if (!isOffered) Object.defineProperty(record, name, { enumerable: false });
  }
  return { names: offers.map(({ name }) => name), tools: offers.map(({ tool }) => tool) };
}

/** A function of its own, so that the closure it returns shares no scope with the record. */
function weakly(update: WeakRef<() => void>): () => void {
  return () => update.deref()?.();
}
