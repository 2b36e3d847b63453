import fc from 'fast-check';
import { createMediator, defineCommand } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { memoryStore } from 'tool-mediator/middleware';
import { scriptedModel } from 'tool-mediator/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { clients } from './clients.js';
import { anyEdits, edited } from './edits.js';

const input = z.object({ order: z.int() });
const Refund = defineCommand({ name: 'Refund', description: 'Refunds', input, approval: true });
const Reverse = defineCommand({ name: 'Reverse', description: 'Reverses', input, approval: true });
/** It needs no approval itself, so nobody is ever asked, and the refund inside it must never run. */
const Tidy = defineCommand({ name: 'Tidy', description: 'Tidies', input });

const USERS = [
  { caller: { id: 'ann', tenant: 'a' }, session: 'one' },
  { caller: { id: 'ann', tenant: 'a' }, session: 'two' },
  { caller: { id: 'ann', tenant: 'b' }, session: 'one' },
  { caller: { id: 'bob', tenant: 'a' }, session: 'one' },
];

/** What each set-up is given, and what it promises to tie an effect to beside the tool and its arguments. */
const SET_UPS = {
  'a session': {
    toolOptions: ({ caller, session }) => ({ caller, session }),
    isSigned: false,
    owner: ({ caller, session }) => [caller.tenant, caller.id, session],
  },
  'a secret and a store': {
    toolOptions: ({ caller }) => ({ caller }),
    isSigned: true,
    owner: () => [],
  },
};

/** The real system: two servers that share a store, and the effects that they have had. */
class Servers {
  effects = [];
  #store = yielding(memoryStore());

  constructor(setUp, client) {
    this.setUp = setUp;
    this.client = client;
    this.mediators = [this.start(), this.start()];
  }

  start() {
    const record = (input, { caller, origin }) =>
      this.effects.push(this.describe({ caller, session: origin.session }, { ...origin, input }));
    return createMediator()
      .handle(Refund, record)
      .handle(Reverse, record)
      .handle(Tidy, (input, ctx) => ctx.send(Refund, input));
  }

  describe(user, { toolName, toolCallId, input }) {
    return JSON.stringify([...this.setUp.owner(user), toolName, toolCallId, input.order]);
  }

  post(server, user, history, response = 'Done.') {
    const options = { ...this.setUp.toolOptions(user), store: this.#store, onWarning() {} };
    const tools = toTools(this.mediators[server], options);
    const model = scriptedModel([response, 'Done.']);
    const secret = this.setUp.isSigned ? 'a secret that only the server knows' : undefined;
    return this.client.post(history, { model, tools, experimental_toolApprovalSecret: secret });
  }
}

/** A store whose operations take a varying number of turns, so that racing posts interleave. */
function yielding(store) {
  let operations = 0;
  const slowly =
    (operation) =>
    async (...args) => {
      for (let turns = operations++ % 3; turns > 0; turns--) await new Promise(setImmediate);
      return operation(...args);
    };
  return Object.fromEntries(Object.entries(store).map(([name, operation]) => [name, slowly(operation)]));
}

const count = (list, wanted) => list.filter((each) => each === wanted).length;

/** Each effect has a question of its own, and each honest yes has an effect of its own. */
function expectPromisesKept({ asked, honestlyApproved }, { effects }) {
  for (const effect of effects)
    expect(count(effects, effect), effect).toBeLessThanOrEqual(count(asked, effect));
  const owed = [...honestlyApproved.values()];
  for (const each of owed) expect(count(effects, each), each).toBeGreaterThanOrEqual(count(owed, each));
}

/** Makes a fast-check command that checks the promises after it has run. */
function command(name, values, run, check = () => true) {
  return fc.record(values).map((given) => ({
    check,
    async run(model, servers) {
      await run(given, model, servers);
      expectPromisesKept(model, servers);
    },
    toString: () => `${name}(${JSON.stringify(given)})`,
  }));
}

const server = fc.nat(1);
const hasChats = ({ chats }) => chats.length > 0;
const anyCall = fc.record({
  tool: fc.constantFrom('Refund', 'Refund', 'Reverse', 'Tidy'),
  input: fc.record({ order: fc.nat(3) }),
  // Some providers number their calls anew in each response, or give all of them one id.
  id: fc.constantFrom('call_0', 'call_1', 'call_2'),
});

const ask = command(
  'ask',
  { server, user: fc.constantFrom(...USERS), calls: fc.array(anyCall, { minLength: 1, maxLength: 3 }) },
  async ({ server, user, calls }, model, servers) => {
    const { client } = servers;
    const earlier = model.finished.get(user) ?? [];
    const { history, shown } = await servers.post(server, user, [...earlier, client.user()], calls);
    const hasOwnId = ({ toolCallId }) => calls.filter(({ id }) => id === toolCallId).length === 1;
    for (const call of calls.filter(({ tool, id }) => tool !== 'Tidy' && hasOwnId({ toolCallId: id })))
      expect(shown).toContainEqual(expect.objectContaining({ toolCallId: call.id, input: call.input }));
    model.asked.push(...shown.map((call) => servers.describe(user, call)));
    // With a secret, the SDK throws on the whole history if any calls in it share an id.
    const isUnreadable = servers.setUp.isSigned && !shown.every(hasOwnId);
    const owed = isUnreadable ? [] : shown.filter(hasOwnId);
    if (shown.length > 0) model.chats.push({ user, history: client.sayYes(history, shown), owed });
  },
);

const answer = command(
  'answer',
  { chat: fc.nat(), racing: fc.array(server, { minLength: 1, maxLength: 3 }) },
  async ({ chat, racing }, model, servers) => {
    const { user, history, owed } = model.chats[chat % model.chats.length];
    const [first] = await Promise.allSettled(racing.map((server) => servers.post(server, user, history)));
    for (const call of owed) model.honestlyApproved.set(call.approvalId, servers.describe(user, call));
    if (owed.length > 0) model.finished.set(user, first.value.history);
  },
  hasChats,
);

const postEdited = command(
  'postEdited',
  {
    chat: fc.nat(),
    posts: fc.array(
      fc.record({ server, edits: anyEdits, as: fc.option(fc.constantFrom(...USERS), { freq: 2 }) }),
      {
        minLength: 1,
        maxLength: 4,
      },
    ),
  },
  async ({ chat, posts }, { chats }, servers) => {
    const { user, history } = chats[chat % chats.length];
    const others = chats.map((each) => each.history);
    // The SDK itself throws on many edited histories.
    await Promise.allSettled(
      posts.map(({ server, edits, as }) =>
        servers.post(server, as ?? user, edited(history, others, edits, servers.client.partsKey)),
      ),
    );
  },
  hasChats,
);

const restart = command('restart', { server }, ({ server }, _model, servers) => {
  servers.mediators[server] = servers.start();
});

describe.each(Object.keys(SET_UPS))('with %s', (setUp) => {
  test.each(Object.keys(clients))(
    'each effect has its own question, and an honest yes runs: %s',
    { timeout: 600_000 },
    async (client) => {
      const commands = fc.commands([ask, answer, postEdited, postEdited, restart], {
        maxCommands: 12,
        size: 'max',
      });
      let effects = 0;
      await fc.assert(
        fc.asyncProperty(commands, async (generated) => {
          const model = { chats: [], finished: new Map(), asked: [], honestlyApproved: new Map() };
          const real = new Servers(SET_UPS[setUp], clients[client]);
          await fc.asyncModelRun(() => ({ model, real }), generated);
          effects += real.effects.length;
        }),
        { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 80) },
      );
      expect(effects).toBeGreaterThan(20);
    },
  );
});
