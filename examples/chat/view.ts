import { APICallError, type ModelMessage } from 'ai';
import type { Reply, ToolCallDetails } from 'tool-mediator/ai';
import type { AiCall } from 'tool-mediator/middleware';
import { print, write } from './terminal.js';

const MAX_LINE_CHARS = 300;

/** What `flagAiCalls` has reported and is not shown yet, by tool call. A nested call has its tool call's id. */
const flags = new Map<string, AiCall[]>();

export function noteFlag(call: AiCall): void {
  const { toolCallId } = call.origin;
  flags.set(toolCallId, [call, ...(flags.get(toolCallId) ?? [])]);
}

/** Shows a reply as it streams. */
export async function show(reply: Reply): Promise<void> {
  let isMidLine = false;
  try {
    for await (const event of reply) {
      if (event.type === 'text') {
        write(`${isMidLine ? '' : ' ai> '}${indented(event.text)}`);
        isMidLine = true;
      } else if (event.type === 'tool' && event.state !== 'running' && event.state !== 'awaiting-approval') {
        if (isMidLine) print('');
        isMidLine = false;
        showCall(event);
      }
    }
  } finally {
    if (isMidLine) print('');
  }
}

/** Shows the last words of a conversation that is taken up again. */
export function showEarlier(messages: readonly ModelMessage[]): void {
  if (messages.length === 0) print('There is no conversation to resume, so this is a new one.', 'dim');
  for (const { role, content } of messages.slice(-10)) {
    const parts = typeof content === 'string' ? [{ type: 'text', text: content } as const] : content;
    for (const part of parts) {
      if (part.type === 'text') print(`${role === 'user' ? 'you' : ' ai'}> ${indented(part.text)}`, 'dim');
    }
  }
}

/** Why a turn failed, in one line. */
export function explain(error: Error): string {
  if (error.name === 'AbortError') return 'Stopped.';
  if (!APICallError.isInstance(error)) return oneLine(`The turn failed: ${error.message ?? error}`);
  const { statusCode, message, url } = error;
  const { origin } = new URL(url);
  if (statusCode === undefined) return `Cannot reach ${origin}. Is the server running, and the network up?`;
  if (statusCode === 401) return `${origin} refused the key (401). Check OPENAI_API_KEY.`;
  if (statusCode === 429) return `${origin} reports too many requests or no quota (429). Try again later.`;
  if (statusCode === 404)
    return `${origin} has no such model or path (404). Check --model and OPENAI_BASE_URL.`;
  return oneLine(`${origin} failed (${statusCode}): ${message}`);
}

function showCall({ toolCallId, toolName, input, state, output, error }: ToolCallDetails): void {
  print(`   * ${oneLine(`${toolName} ${JSON.stringify(input)}`)}`, 'cyan');
  if (state === 'done') print(`     ${oneLine(JSON.stringify(output))}`);
  else print(`     ${oneLine(error ?? 'Declined. It did not run.')}`, 'red');
  for (const { origin, contract, outcome, durationMs, repairs } of flags.get(toolCallId) ?? []) {
    const repaired = repairs.map(({ path }) => `, repaired ${path || 'the arguments'}`).join('');
    print(
      `     [${origin.kind.toUpperCase()}] ${contract}: ${outcome}, ${durationMs.toFixed(1)} ms${oneLine(repaired)}`,
      'dim',
    );
  }
  flags.delete(toolCallId);
}

/** No line of a model's text starts at the margin, where it could pass for a prompt. */
function indented(text: string): string {
  return text.replaceAll('\n', '\n     ');
}

function oneLine(text: string): string {
  const line = text.replace(/\s+/g, ' ');
  return line.length > MAX_LINE_CHARS ? `${line.slice(0, MAX_LINE_CHARS)}…` : line;
}
