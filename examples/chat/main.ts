// A chat with the sample shop.
//   npm start -- [--model NAME] [--resume] [--db FILE]
import type { Answer } from 'tool-mediator';
import { type Conversation, createConversation, memoryHistory, toTools } from 'tool-mediator/ai';
import { sqliteHistory } from 'tool-mediator/sqlite';
import { scriptedModel } from 'tool-mediator/testing';
import { createShop } from '../shop/index.js';
import { decide, introduce, showAlways } from './approval.js';
import { HELP, runCommand } from './commands.js';
import { demo } from './demo.js';
import { NO_MODEL, readSettings } from './settings.js';
import { ask, close, interruptible, isInteractive, print } from './terminal.js';
import { explain, noteFlag, show, showEarlier } from './view.js';

const { model, modelName, resume, url, approvalSecret } = await readSettings();

// With no model there is nothing worth keeping, so no file is made.
const history = model ? await sqliteHistory({ url }) : memoryHistory();
const mediator = await createShop({ url: model && url, onAiCall: noteFlag });

const caller = { id: 'clerk' };
const shared = { mediator, caller, approvalSecret };
const [latest] = resume ? await history.list(caller) : [];
const chat =
  model &&
  (await createConversation({
    ...shared,
    model,
    history,
    id: latest?.id,
    system: `You help the clerk of a coffee shop. Use the tools, and be brief. Today is ${new Date().toDateString()}.`,
    // The SDK would wait for seconds before each retry. A person would rather know at once.
    settings: { maxRetries: 0 },
  }));

/** Sends a message, if there is one, and asks about each call that needs approval until the turn is over. */
async function takeTurn(conversation: Conversation, text?: string, answerTo = decide): Promise<void> {
  await interruptible(async (signal) => {
    if (text) await show(conversation.send(text, { signal }));
    while (conversation.approvals.length > 0) {
      const answers: Record<string, Answer> = {};
      for (const request of conversation.approvals) answers[request.id] = await answerTo(request, signal);
      await show(conversation.answer(answers, { signal }));
    }
  }).catch((error) => print(explain(error), 'red'));
}

/** A conversation in which the model's choices are given, and everything else is real. */
function scripted(...script: Parameters<typeof scriptedModel>[0]): Promise<Conversation> {
  return createConversation({ ...shared, model: scriptedModel(script) });
}

if (chat) {
  print(`Talking to ${modelName}. ${HELP}, /ask`, 'dim');
  if (resume) showEarlier(await chat.messages());
  await takeTurn(chat);
} else {
  print(NO_MODEL);
  for (const { user, script } of demo) {
    print(`\nyou> ${user}`);
    await takeTurn(await scripted(...script), user, async (request) => {
      print(`${introduce(request)}n`);
      return false;
    });
  }
  if (isInteractive) print(`\nNow you play the model. ${HELP}`);
}

while (chat || isInteractive) {
  const line = (await ask(chat ? 'you> ' : 'model> '))?.trim();
  if (line === undefined || line === '/exit') break;
  if (!line) continue;
  const [command, name] = line.split(/\s+/);
  if (chat && !line.startsWith('/')) await takeTurn(chat, line);
  else if (chat && command === '/ask') await showAlways(chat, name);
  else
    await runCommand(line, toTools(mediator, { caller }), async (call) =>
      takeTurn(await scripted(call, []), line),
    );
}
close();
