// This folder is copied beside each build, so it imports only entry points, and only what every release has.
import { join } from 'node:path';
import type { Store } from 'tool-mediator/middleware';
import { redisStore } from 'tool-mediator/redis';
import { sqliteStore } from 'tool-mediator/sqlite';

/** Where one handover keeps its data: an empty folder, and an empty Redis. */
export interface Place {
  readonly folder: string;
  readonly redisUrl: string;
}

/** Something that the released build writes and today's must read. */
export interface Handover<Note = unknown> {
  readonly name: string;
  /** If the release must also read what today's build writes, the name of that check. */
  readonly reverse?: string;
  /** Resolves to what a client would keep. It reaches `read` as JSON. */
  write(place: Place): Promise<Note>;
  read(place: Place, note: Note): Promise<void>;
}

export const caller = { id: 'ann', tenant: 'acme', roles: ['clerk'] };
export const secret = 'a secret that both builds are given, of 32 characters or more';

/** One of each kind of value that plain JSON would lose. */
export const RICH = {
  at: new Date('2026-01-02T03:04:05.678Z'),
  cents: 2n ** 70n,
  tags: new Set(['gift', 'süß ☕']),
  stock: new Map([['tea', 3]]),
  bytes: new Uint8Array([0, 255]),
  gaps: [undefined, null, Number.NaN],
};

const STORES = {
  SQLite: ({ folder }: Place) => sqliteStore({ url: `file:${join(folder, 'store.db')}` }),
  Redis: ({ redisUrl }: Place) => redisStore({ url: redisUrl }),
};

/** One handover for each store that outlives a process. */
export function onEachStore<Note>(
  name: string,
  steps: { write(store: Store): Promise<Note>; read(store: Store, note: Note): Promise<void> },
): Handover<Note>[] {
  return Object.entries(STORES).map(([kind, open]) => ({
    name: `${name}, on ${kind}`,
    write: async (place) => closing(await open(place), steps.write),
    read: async (place, note) => closing(await open(place), (store) => steps.read(store, note)),
  }));
}

export async function closing<Resource extends { close(): Promise<void> }, Result>(
  resource: Resource,
  work: (resource: Resource) => Promise<Result>,
): Promise<Result> {
  try {
    return await work(resource);
  } finally {
    await resource.close();
  }
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}
