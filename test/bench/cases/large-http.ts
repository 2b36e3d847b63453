import { createMediator, defineRequest, defineStream } from 'tool-mediator';
import { createHttpHandler, viaHttp } from 'tool-mediator/http';
import { z } from 'zod';
import type { Case } from './work.js';

const BYTES_PER_ITEM = 16;

/** A case whose `run` reads this many items and counts them. */
function counting(count: number, run: Case['run']): Case {
  return { run, read: (result: number) => result, expected: () => count, warmUpCalls: 10 };
}

function serving(path: string, url: string, count: number): Case {
  const Count = defineRequest({
    name: 'Count',
    input: z.object({ ids: z.array(z.int()) }),
    http: { method: 'GET', path },
  });
  const mediator = createMediator().handle(Count, ({ ids }) => ids.length);
  const handle = createHttpHandler(mediator, { contracts: [Count] });
  return counting(count, async () => (await handle(new Request(`http://localhost${url}`))).json());
}

export function path(bytes: number): Case {
  const count = bytes / BYTES_PER_ITEM;
  return serving('/count/{ids}', `/count/${Array(count).fill('123456789012345')}`, count);
}

export function query(bytes: number): Case {
  const count = bytes / BYTES_PER_ITEM;
  return serving('/count', `/count?${'ids=12345678901&'.repeat(count)}`, count);
}

export function events(bytes: number): Case {
  const count = bytes / BYTES_PER_ITEM;
  const body = 'data: 12345678\n\n'.repeat(count);
  const Watch = defineStream({ name: 'Watch', output: z.int(), http: { method: 'GET', path: '/watch' } });
  const fetch = async () => new Response(body, { headers: { 'content-type': 'text/event-stream' } });
  const mediator = createMediator().handle(Watch, viaHttp({ baseUrl: 'http://localhost', fetch }));
  return counting(count, async () => {
    let seen = 0;
    for await (const _item of mediator.stream(Watch)) seen++;
    return seen;
  });
}
