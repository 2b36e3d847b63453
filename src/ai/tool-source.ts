import type { Tool as SdkTool } from 'ai';
import type { Mediator } from '../core/mediator.js';
import { checkFields } from '../core/setup/check-options.js';
import { alwaysInMemory } from '../tools/approval/always-approved.js';
import { openSession } from '../tools/session/open-session.js';
import type { Session } from '../tools/session/session.js';
import type { Tool } from '../tools/tool.js';
import { Toolbox } from '../tools/toolbox.js';
import { CallRunner } from './call-runner.js';
import type { Offers } from './live-record.js';
import { notesOnDemand, usedApprovalsOnDemand } from './on-demand.js';
import { TO_TOOLS_OPTIONS, type ToToolsOptions } from './options.js';
import { sdkToolsFor } from './sdk-tool.js';
import { withSearch } from './search.js';

/** A mediator's tools in the AI SDK's form, for one caller. */
export class ToolSource {
  readonly toolbox: Toolbox;
  readonly toSdkTool: (tool: Tool) => SdkTool;
  readonly #options: ToToolsOptions;

  /** A conversation passes a session of its own. */
  constructor(mediator: Mediator, given: ToToolsOptions, ownSession?: Session) {
    checkFields('Tool options', given, TO_TOOLS_OPTIONS);
    // A copy, because an application may fill in the same object for its next caller.
    const options = { ...given };
    const values = given.values && [...given.values];
    const { caller, approve, userText, store, maxCalls, sequential = false } = options;
    const toolbox = new Toolbox(mediator, options);
    const session = ownSession ?? storedSession(options, toolbox);
    const warn = (message: string): void => toolbox.warnOncePerMediator(message);
    const always = session?.always ?? (approve && alwaysInMemory());
    const runner = new CallRunner({
      actor: { caller, values, approve, userText, session: session?.id, always },
      approvals: session ?? usedApprovalsOnDemand(store, warn),
      budget: session?.budget,
      maxCalls,
      sequential,
    });
    // A conversation's history holds what the model read, notes included.
    const notes = ownSession ? undefined : notesOnDemand({ caller, session: session?.id, store, warn });
    this.toolbox = toolbox;
    this.toSdkTool = sdkToolsFor(runner, notes);
    this.#options = options;
  }

  /** The tools as they are now. */
  offers(): Offers {
    const offers = this.toolbox.list().map((tool) => {
      const { name, contract, isOffered } = tool;
      return { name, contract, isOffered, tool: this.toSdkTool(tool) };
    });
    if (this.#options.search) return withSearch(offers, this.toolbox, this.#options);
    this.toolbox.checkCount(offers.reduce((count, { isOffered }) => count + Number(isOffered), 0));
    return offers;
  }
}

function storedSession(options: ToToolsOptions, toolbox: Toolbox): Session | undefined {
  const { session, caller, store, approvalTtlMs } = options;
  if (!('session' in options)) {
    if (approvalTtlMs === undefined) return undefined;
    throw new TypeError('Tool options: "approvalTtlMs" needs "session". Without one, nothing expires.');
  }
  // The id often comes from a request's body. A client must not be able to turn the record off by leaving it out.
  if (session === undefined) {
    toolbox.warnOncePerMediator(
      'session is undefined, so all chats of a caller share one. Pass the chat id.',
    );
  }
  const warn = (message: string): void => toolbox.warn(message);
  return openSession({ id: session ?? '', caller, store, approvalTtlMs, warn });
}
