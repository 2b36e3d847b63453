import { createMediator, defineRequest, MediatorError } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { fromJsonSchema } from 'tool-mediator/schema';
import { playTurns } from './conversations.js';
import { printTable, readRows, share } from './support.js';

const MAX_SHARE_ASKED = 0.05;

/** The reservation, user, payment and flight ids of each tool that writes. */
const GUARDED = {
  book_reservation: ['user_id', 'flights.flight_number', 'payment_methods.payment_id'],
  cancel_reservation: ['reservation_id'],
  send_certificate: ['user_id'],
  update_reservation_baggages: ['reservation_id', 'payment_id'],
  update_reservation_flights: ['reservation_id', 'flights.flight_number', 'payment_id'],
  update_reservation_passengers: ['reservation_id'],
};
const LOOK_UP = /^(get|search|list)_/;
/** How the benchmark answers a payment id that its database does not have. */
const NO_SUCH_PAYMENT = /^Error: payment method.* not found/;

/** Replays the recorded conversations with `unlessKnown` on every write, and counts the questions. */
export async function run(folder) {
  const writes = [];
  for (const conversation of readRows(folder, 'conversations.jsonl'))
    writes.push(...(await replay(conversation)));
  const asked = writes.filter(({ reason }) => reason);
  const invented = writes.filter(({ result }) => NO_SUCH_PAYMENT.test(result));
  const caught = invented.filter(({ reason }) => reason);
  printTable([
    {
      Rule: 'ask about every write',
      'writes asked about': share(writes.length, writes.length),
      'invented payment ids among them': `${invented.length} of ${invented.length}`,
    },
    {
      Rule: '`unlessKnown`',
      'writes asked about': share(asked.length, writes.length),
      'invented payment ids among them': `${caught.length} of ${invented.length}`,
    },
  ]);
  for (const { id, name, reason } of asked) console.log(`\n${id}, ${name}: ${reason}`);
  return (
    asked.length <= MAX_SHARE_ASKED * writes.length &&
    invented.length > 0 &&
    caught.length === invented.length
  );
}

/** Each question gets a yes, so that the conversation goes on as it was recorded. */
async function replay({ id, tools: definitions, messages: recorded }) {
  const results = recorded.filter(({ role }) => role === 'tool').map(({ content }) => content);
  const reasons = new Map();
  const writes = [];
  const mediator = createMediator();
  for (const { name, description, parameters } of definitions) {
    const contract = defineRequest({
      name,
      description,
      input: fromJsonSchema(parameters),
      approval: name in GUARDED && { unlessKnown: GUARDED[name] },
      tool: { trusted: LOOK_UP.test(name) },
    });
    mediator.handle(contract, (_input, ctx) => {
      const result = results.shift();
      if (contract.approval) writes.push({ id, name, result, reason: reasons.get(ctx.id) });
      if (result.startsWith('Error')) throw new MediatorError('conflict', result);
      return result;
    });
  }
  const approve = (call) => !!reasons.set(call.id, call.reason);
  const userText = recorded.filter(({ role }) => role === 'system').map(({ content }) => content);
  await playTurns(recorded, toTools(mediator, { approve, userText, onWarning() {} }));
  return writes;
}
