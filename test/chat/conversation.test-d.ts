import { createMediator } from 'tool-mediator';
import { type ConversationStatus, createChatHandler, createConversation } from 'tool-mediator/ai';
import { sqliteHistory } from 'tool-mediator/sqlite';
import { scriptedModel } from 'tool-mediator/testing';
import { expectTypeOf } from 'vitest';

const history = await sqliteHistory({ url: 'file:history.db' });
const mediator = createMediator({ scope: () => ({ db: 1 }) });
const model = scriptedModel([]);
const chat = await createConversation({ model, mediator, history, dialect: 'gemini', settings: { seed: 1 } });

expectTypeOf(await chat.send('Hi')).toEqualTypeOf<string>();
for await (const event of chat.send('Hi')) {
  if (event.type === 'status') expectTypeOf(event.status).toEqualTypeOf<ConversationStatus>();
  else if (event.type === 'text') expectTypeOf(event.text).toEqualTypeOf<string>();
  else expectTypeOf(event.toolName).toEqualTypeOf<string>();
}

expectTypeOf((await chat.send({ text: 'Hi', files: [] }).summary).usage.totalTokens).toEqualTypeOf<number>();
chat.on((event) => event.type === 'finish' && expectTypeOf(event.steps).toEqualTypeOf<number>());
createChatHandler({
  model: async () => model,
  mediator,
  system: ({ caller }) => `You help ${caller?.id}.`,
  authenticate: () => undefined,
}) satisfies (request: Request) => Promise<Response>;

// @ts-expect-error anonymous only on purpose
createChatHandler({ model, mediator });
// @ts-expect-error an answer names the call that it is for
chat.answer(true);
// @ts-expect-error the conversation owns the messages
createConversation({ model, mediator, settings: { messages: [] } });
// @ts-expect-error a missing await
createConversation({ model, mediator, history: sqliteHistory({ url: 'file:history.db' }) });
