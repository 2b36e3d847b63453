import type { ClientCapabilities, ElicitRequestFormParams, ElicitResult } from '@modelcontextprotocol/server';
import { MediatorError } from '../../core/contracts/errors.js';

/** What a client sends back for a form. It has not been validated. */
export type FormAnswer = Partial<Pick<ElicitResult, 'action' | 'content'>>;

/** Whether a client can show a form. One that names no mode predates modes, and can. */
export function canShowForm(capabilities: ClientCapabilities | undefined): boolean {
  const modes = capabilities?.elicitation;
  return !!modes && (!!modes.form || !modes.url);
}

/** A question with one required checkbox. A client could accept a form without one, and never show it. */
export function toForm(message: string): ElicitRequestFormParams {
  return {
    message,
    requestedSchema: {
      type: 'object',
      properties: { approve: { type: 'boolean', title: 'Approve' } },
      required: ['approve'],
    },
  };
}

/** Reads an answer. It throws if the form was accepted with no value for the checkbox. */
export function isYes({ action, content }: FormAnswer, contract: string): boolean {
  if (action !== 'accept') return false;
  if (typeof content?.approve === 'boolean') return content.approve;
  throw notAnswered(contract, 'the client accepted the form without filling in "approve"');
}

/** The refusal of a call for which neither a yes nor a no could be had. */
export function notAnswered(contract: string, reason: string, cause?: unknown): MediatorError {
  const message = `${contract} needs a person's approval, and ${reason}. It did not run.`;
  return new MediatorError('approval_required', message, { cause });
}
