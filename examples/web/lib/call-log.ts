import { createClient } from '@libsql/client';
import type { LanguageModelMiddleware } from 'ai';
import type { AiCall } from 'tool-mediator/middleware';
import { url } from './database.js';

/** A call that a model made, with the calls that it led to. */
export interface LoggedCall extends AiCall {
  /** The arguments as the model wrote them, before any repair or edit. */
  readonly sent: string | undefined;
  readonly nested: readonly AiCall[];
}

const db = createClient({ url, timeout: 2_000 });
await db.executeMultiple(`
  CREATE TABLE IF NOT EXISTS sent_arguments (chat TEXT, tool_call TEXT, text TEXT, PRIMARY KEY (chat, tool_call));
  CREATE TABLE IF NOT EXISTS call_log (chat TEXT, call TEXT NOT NULL, sent TEXT);
  CREATE INDEX IF NOT EXISTS call_log_by_chat ON call_log (chat);`);

/** Stores each tool call's arguments as they leave the model. They are repaired before the pipeline sees them. */
export function logSentArguments(chatId: string): LanguageModelMiddleware {
  return {
    async wrapStream({ doStream }) {
      const { stream, ...rest } = await doStream();
      const logged: typeof stream = stream.pipeThrough(
        new TransformStream({
          async transform(part, output) {
            if (part.type === 'tool-call')
              await db.execute('REPLACE INTO sent_arguments VALUES (?, ?, ?)', [
                chatId,
                part.toolCallId,
                part.input,
              ]);
            output.enqueue(part);
          },
        }),
      );
      return { ...rest, stream: logged };
    },
  };
}

/** Stores one report of `flagAiCalls`, under the chat that it came from. */
export async function logCall(call: AiCall): Promise<void> {
  const { session = null, toolCallId = null } = call.origin;
  await db.execute(
    `INSERT INTO call_log
     VALUES (:session, :call, (SELECT text FROM sent_arguments WHERE chat = :session AND tool_call = :toolCallId))`,
    { session, toolCallId, call: JSON.stringify(call) },
  );
}

/** A chat's calls. The one that ended last comes first, so each call is above those that it led to. */
export async function callsOf(chatId: string): Promise<LoggedCall[]> {
  const { rows } = await db.execute('SELECT * FROM call_log WHERE chat = ? ORDER BY rowid DESC', [chatId]);
  const calls = rows.map((row) => ({
    ...(JSON.parse(String(row.call)) as AiCall),
    sent: row.sent?.toString(),
  }));
  // A nested call's id begins with its top-level call's id and a dot.
  const nestedIn = (top: AiCall) => calls.filter(({ id }) => id.startsWith(`${top.id}.`));
  return calls.filter(({ id }) => !id.includes('.')).map((top) => ({ ...top, nested: nestedIn(top) }));
}
