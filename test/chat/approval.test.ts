import { expect, test } from 'vitest';
import { bank, DONE, eventsOf, expectWellFormed, pay, refund, resultsIn, toAll } from './support.js';

const signed = { approvalSecret: 'only the server knows' };

test('a call waits across a restart, then runs once', async () => {
  const { open, effects } = bank();
  const { chat: before } = await open([[refund('9', 'c1'), pay(1)]], signed);
  const call = { toolCallId: 'c1', toolName: 'Refund', input: { cents: 9 } };
  expect((await eventsOf(before.send('Go.'))).slice(-2)).toEqual([
    { type: 'tool', ...call, state: 'awaiting-approval' },
    { type: 'status', status: 'awaiting-approval' },
  ]);
  expect(effects).toEqual([1]);

  const { chat, model } = await open(['Refunded.'], signed);
  expect(chat.status).toBe('awaiting-approval');
  expect(chat.approvals).toEqual([{ id: expect.any(String), ...call }]);
  const answers = toAll(chat, true);
  expect(await chat.answer(answers)).toBe('Refunded.');
  expect(model.results.map(({ value }) => value)).toEqual([DONE, DONE]);
  await expect(before.answer(answers)).rejects.toMatchObject({ code: 'conflict' });
  expect([chat.status, before.status, effects]).toEqual(['idle', 'idle', [1, -9]]);
  expectWellFormed(await chat.messages());
});

test('each call gets its own answer, even when all have one id', async () => {
  const { open, effects } = bank();
  const { chat } = await open([
    pay(1, 'c'),
    [refund(2, 'c'), refund(3, 'c'), pay(4, 'c')],
    refund(5, 'c'),
    'Ok.',
  ]);
  await chat.send('Go.');
  const [two, three] = chat.approvals;
  const events = await eventsOf(chat.answer({ [two.id]: false, [three.id]: true }));
  expect(events.flatMap(({ input, state }) => (state ? `${input.cents} ${state}` : []))).toEqual([
    '2 declined',
    '3 running',
    '3 done',
    '5 awaiting-approval',
  ]);
  await chat.answer(toAll(chat, false));
  expect(effects).toEqual([1, 4, -3]);
  const declined = expect.stringContaining('declined');
  expect(resultsIn(await chat.messages())).toEqual([DONE, declined, DONE, DONE, declined]);
  expectWellFormed(await chat.messages());
});

test('a new message declines what waits', async () => {
  const { open, effects } = bank();
  const { chat, model } = await open([refund(9), 'As you wish.']);
  await chat.send('Refund.');
  const answers = toAll(chat, true);
  expect(await eventsOf(chat.send('Forget it.'))).toContainEqual(
    expect.objectContaining({ state: 'declined' }),
  );
  expect(model.results).toMatchObject([{ value: expect.stringContaining('did not run') }]);
  expectWellFormed(model.requests[1].prompt);
  await expect(chat.answer(answers)).rejects.toMatchObject({ code: 'conflict' });
  expect(effects).toEqual([]);
  expectWellFormed(await chat.messages());
});

test('answers must be one boolean for each call that waits', async () => {
  const { open, effects } = bank();
  const { chat } = await open([[refund(1), refund(2)]]);
  await chat.send('Go.');
  const partial = { [chat.approvals[0].id]: true };
  for (const answers of [true, null, partial, toAll(chat, 'false'), { ...toAll(chat, true), other: true }]) {
    await expect(chat.answer(answers)).rejects.toMatchObject({ code: 'invalid_input' });
  }
  expect([chat.approvals.length, effects]).toEqual([2, []]);
});

test('of two processes that answer at once, one goes on', async () => {
  const { open, history, effects } = bank();
  await (await open([refund(9)])).chat.send('Go.');
  const chats = [await open(['Ok.']), await open(['Ok.'], { history: { ...history } })];
  const outcomes = await Promise.allSettled(chats.map(({ chat }) => chat.answer(toAll(chat, true))));
  expect(outcomes).toMatchObject([{ value: 'Ok.' }, { reason: { code: 'conflict' } }]);
  expect(effects).toEqual([-9]);
});

test('a signed call that was edited in storage does not run, and the conversation goes on', async () => {
  const { open, history, effects } = bank();
  await (await open([refund(9)], signed)).chat.send('Go.');
  const [turn] = await history.read(undefined, 'chat');
  const data = turn.data.replace('"cents":9', '"cents":900');
  await history.save(undefined, { ...turn, data, revision: turn.revision + 1 });

  const { chat, model } = await open(['Hello.'], signed);
  await expect(chat.answer(toAll(chat, true))).rejects.toThrow(/signature/i);
  await chat.send('Hi.');
  expect(effects).toEqual([]);
  expect(model.results).toMatchObject([{ value: expect.stringContaining('did not run') }]);
});

test('an approved command stays in the history when the provider then fails', async () => {
  const { open, effects } = bank();
  const { chat } = await open([refund(9), new Error('Down.')]);
  await chat.send('Go.');
  await expect(chat.answer(toAll(chat, true))).rejects.toThrow('Down.');
  expect([chat.status, effects, resultsIn(await chat.messages())]).toEqual(['idle', [-9], [DONE]]);
  expectWellFormed(await chat.messages());
});

test('with an approve callback the turn waits in place', async () => {
  const { open, effects } = bank();
  const { chat } = await open([refund(9), 'Ok.'], {
    approve: async () => chat.status === 'awaiting-approval',
  });
  const events = await eventsOf(chat.send('Go.'));
  expect(events.flatMap(({ status }) => status ?? []).join()).toBe(
    'thinking,calling-tool,awaiting-approval,calling-tool,thinking,responding,idle',
  );
  expect(effects).toEqual([-9]);
});

test("without leases, a turn that another process's turn overtakes is not left waiting", async () => {
  const during = async () =>
    (await open(['Hello.'], { history: { ...history, lease: undefined } })).chat.send('Hi.');
  const { open, history, effects } = bank({ during });
  const { chat, model } = await open([pay(1), refund(9), 'Ok.']);
  await chat.send('Go.');
  await expect(chat.answer(toAll(chat, true))).rejects.toMatchObject({ code: 'conflict' });
  await chat.send('And now?');
  expectWellFormed(model.requests[2].prompt);
  expect(effects).toEqual([1]);
});
