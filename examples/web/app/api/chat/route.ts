import { wrapLanguageModel } from 'ai';
import { createChatHandler } from 'tool-mediator/ai';
import { sqliteHistory } from 'tool-mediator/sqlite';
import { logSentArguments } from '../../../lib/call-log.js';
import { url } from '../../../lib/database.js';
import { model } from '../../../lib/model.js';
import { mediator } from '../../../lib/shop.js';

const chat = createChatHandler({
  // The wrapper only feeds the panel. Without a panel, pass the model itself.
  model: ({ id }) => wrapLanguageModel({ model, middleware: logSentArguments(id) }),
  mediator,
  history: await sqliteHistory({ url }),
  // The sample has no sign-in. Your app would read the user from the request's cookies or headers.
  authenticate: () => ({ id: 'clerk' }),
  system:
    'You help the clerk of a coffee shop. Use the tools. Answer briefly, in plain text with no Markdown.',
});

export { chat as GET, chat as POST };
