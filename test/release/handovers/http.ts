import assert from 'node:assert/strict';
import { createMediator, defineCommand, defineRequest, defineStream, MediatorError } from 'tool-mediator';
import { createHttpHandler, viaHttp } from 'tool-mediator/http';
import { z } from 'zod';
import { collect, type Handover, RICH } from './handover.js';
import { listen } from './listen.js';

/** With no output schema, only our own reply format can bring these values back as they were. */
const Read = defineRequest({ name: 'Read', http: { method: 'GET', path: '/rich' } });
const Find = defineRequest({
  name: 'Find',
  // As text in a query, '5', null and [] are ambiguous, so the client adds a header that says what it meant.
  input: z.object({
    id: z.bigint(),
    code: z.union([z.number(), z.string()]),
    owner: z.string().nullable(),
    tags: z.array(z.string()).optional(),
  }),
  http: { method: 'GET', path: '/orders/{id}' },
});
const Save = defineCommand({
  name: 'Save',
  input: z.object({ at: z.date(), busy: z.boolean() }),
  http: { method: 'POST', path: '/orders' },
});
const Watch = defineStream({
  name: 'Watch',
  input: z.object({ fails: z.boolean() }),
  http: { method: 'GET', path: '/events' },
});
const contracts = [Read, Find, Save, Watch];

export const http: Handover<string> = {
  name: "today's HTTP client reads the released server",
  reverse: "the released HTTP client reads today's server",
  write() {
    const mediator = createMediator()
      .handle(Read, () => RICH)
      .handle(Find, (input) => input)
      .handle(Save, ({ at, busy }) => {
        assert.deepEqual(at, RICH.at);
        if (busy) throw new MediatorError('rate_limited', 'Too busy.', { details: { retryAfterMs: 1_500 } });
      })
      .handle(Watch, function* ({ fails }) {
        yield* [RICH, 'last'];
        if (fails) throw new MediatorError('conflict', 'It moved.');
      });
    return listen(createHttpHandler(mediator, { contracts }));
  },
  async read(_place, baseUrl) {
    const client = createMediator();
    for (const contract of contracts) client.handle(contract, viaHttp({ baseUrl }));

    assert.deepEqual(await client.request(Read), RICH);
    const query = { id: RICH.cents, code: '5', owner: null, tags: [] };
    assert.deepEqual(await client.request(Find, query), query);
    await client.send(Save, { at: RICH.at, busy: false });
    await assert.rejects(
      client.send(Save, { at: RICH.at, busy: true }),
      ({ code, message, details }: MediatorError) => {
        assert.deepEqual([code, message, details?.retryAfterMs], ['rate_limited', 'Too busy.', 1_500]);
        return true;
      },
    );
    assert.deepEqual(await collect(client.stream(Watch, { fails: false })), [RICH, 'last']);
    await assert.rejects(collect(client.stream(Watch, { fails: true })), {
      code: 'conflict',
      message: 'It moved.',
    });
  },
};
