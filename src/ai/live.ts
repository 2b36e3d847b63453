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

/**
 * A record of tools that follows the mediator. The SDK reads it afresh at each step, so a running loop
 * sees a change. Records are made per request and never closed, so the mediator holds them weakly.
 */
export function liveRecord(toolbox: Toolbox, current: () => Offers): ToolSet {
  const record: ToolSet = {};
  fill(record, current());
  const update = (): void => {
    try {
      const offers = current();
      // An approved call to a withdrawn tool must still get an answer, or providers refuse the history.
      for (const name of Object.keys(record)) Object.defineProperty(record, name, { enumerable: false });
      for (const { name } of offers) delete record[name];
      fill(record, offers);
    } catch (error) {
      toolbox.warn(`The tools could not be brought up to date. ${(error as Error).message}`);
    }
  };
  updaters.set(record, update);
  collected.register(update, toolbox.watch(weakly(new WeakRef(update))));
  return record;
}

function fill(record: ToolSet, offers: Offers): void {
  for (const { name, tool, isOffered } of offers) {
    record[name] = tool;
    if (!isOffered) Object.defineProperty(record, name, { enumerable: false });
  }
}

/** A function of its own, so that the closure it returns shares no scope with the record. */
function weakly(update: WeakRef<() => void>): () => void {
  return () => update.deref()?.();
}
