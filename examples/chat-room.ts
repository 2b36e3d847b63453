// Members of a chat room know the room's events, and nothing of each other.
//   npx tsx examples/chat-room.ts
import { createMediator, defineCommand, defineEvent, MediatorError } from 'tool-mediator';
import { z } from 'zod';

const Say = defineCommand({ name: 'Say', input: z.object({ text: z.string().min(1) }) });
const Said = defineEvent({ name: 'Said', input: z.object({ from: z.string(), text: z.string() }) });

const room = createMediator().handle(Say, ({ text }, ctx) => {
  if (!ctx.caller) throw new MediatorError('unauthenticated', 'Join the room first.');
  console.log(`${ctx.caller.id}: ${text}`);
  return ctx.publish(Said, { from: ctx.caller.id, text });
});

function join(name: string) {
  const leave = room.on(Said, ({ from, text }) => {
    if (from !== name) console.log(`  ${name} hears "${text}"`);
  });
  return { leave, say: (text: string) => room.send(Say, { text }, { caller: { id: name } }) };
}

const ann = join('Ann');
const bob = join('Bob');
await ann.say('Anyone here?');

// Neither a new member nor a new kind of listener changes any code above.
const cy = join('Cy');
const transcript: string[] = [];
room.on(Said, ({ text }) => transcript.push(text));
await bob.say('Welcome!');

bob.leave();
await cy.say('Where did Bob go?');
console.log(`The transcript has ${transcript.length} messages.`);
