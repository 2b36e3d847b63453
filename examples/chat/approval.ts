import type { Answer } from 'tool-mediator';
import type { ApprovalRequest, Conversation } from 'tool-mediator/ai';
import { askNow, print } from './terminal.js';

const CHOICES = '[y/N/always/edit]';

/** Shows a call that waits, with the reason if there is one, and returns the question to ask about it. */
export function introduce({ toolName, input, reason }: ApprovalRequest): string {
  if (reason) print(`   ! ${reason}`, 'red');
  return `Allow ${toolName} ${JSON.stringify(input)}? ${CHOICES} `;
}

/** Asks about a call. Anything but one of the choices is a no, and the model reads it as the reason. */
export async function decide(request: ApprovalRequest, signal: AbortSignal): Promise<Answer> {
  const typed = await askNow(introduce(request), signal);
  if (/^y(es)?$/i.test(typed)) return true;
  if (/^a(lways)?$/i.test(typed)) return { approved: true, always: true };
  if (/^e(dit)?$/i.test(typed)) return edit(request, signal);
  return /^(no?)?$/i.test(typed) ? false : { approved: false, reason: typed };
}

/** Lists what the person has said "always" to, after withdrawing the answer for one contract if it is named. */
export async function showAlways({ alwaysApproved }: Conversation, withdrawn?: string): Promise<void> {
  if (withdrawn) await alwaysApproved.remove(withdrawn);
  const names = await alwaysApproved.list();
  print(`Always approved: ${names.join(', ') || 'nothing'}. To be asked again, type /ask NAME.`);
}

async function edit(request: ApprovalRequest, signal: AbortSignal): Promise<Answer> {
  const changes = parseObject(await askNow('Fields to change, as JSON: ', signal));
  if (changes) return { approved: true, input: { ...Object(request.input), ...changes } };
  print('That is not a JSON object, such as {"id":3}.', 'red');
  return decide(request, signal);
}

function parseObject(text: string): object | undefined {
  try {
    return text.startsWith('{') ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}
