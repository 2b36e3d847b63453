import type { AiOrigin, Context } from '../core/context.js';
import type { MediatorError } from '../core/errors.js';
import type { ParseResult } from '../core/parse.js';
import type { Transport } from '../core/transport.js';
import type { Arguments } from './arguments.js';
import type { ToolsOptions } from './options.js';

/** What an adapter knows of one call to a tool. */
export interface Invocation extends Pick<Transport, 'spendApproval' | 'askApproval'> {
  readonly via: AiOrigin['via'];
  readonly toolCallId: string;
  readonly signal?: AbortSignal | undefined;
  /** Refuses the call from inside the pipeline, where observers see it. */
  readonly refusal?: MediatorError | undefined;
  /** Given the sentence, if any, that middleware left for the model. */
  readonly onNote?: ((note: string) => void) | undefined;
}

/** One tool call's part in the pipeline. */
export class ToolCall implements Transport {
  /** The call's context, once it has started. */
  ctx: Context | undefined;
  readonly spendApproval: Transport['spendApproval'];
  readonly askApproval: Transport['askApproval'];
  readonly #arguments: Arguments;
  readonly #refusal: MediatorError | undefined;

  constructor(args: Arguments, invocation: Invocation, approve: ToolsOptions['approve']) {
    this.#arguments = args;
    this.#refusal = invocation.refusal;
    this.spendApproval = invocation.spendApproval;
    this.askApproval = approve
      ? ({ id, contract, input, origin, caller, signal }) =>
          approve({ id, contract: contract.name, input, origin: origin as AiOrigin, caller, signal })
      : invocation.askApproval;
  }

  onStart(ctx: Context): void {
    this.ctx = ctx;
  }

  parse(ctx: Context): ParseResult | Promise<ParseResult> {
    if (this.#refusal) throw this.#refusal;
    return this.#arguments.parse(ctx);
  }
}
