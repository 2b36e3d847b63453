import type { AiOrigin, Context } from '../../core/contracts/context.js';
import { invalid, type MediatorError } from '../../core/contracts/errors.js';
import type { ParseResult } from '../../core/contracts/parse.js';
import type { Transport } from '../../core/pipeline/transport.js';
import type { PendingCall, ToolsOptions } from '../options.js';
import type { Arguments } from './arguments.js';

/** What an adapter knows of one call to a tool. */
export interface Invocation extends Pick<Transport, 'spendApproval' | 'askApproval'> {
  readonly via: AiOrigin['via'];
  readonly toolCallId: string;
  /** For whom the model acts, and who approves for them. */
  readonly actor: Pick<ToolsOptions, 'caller' | 'values' | 'approve'>;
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

  constructor(args: Arguments, invocation: Invocation) {
    const { approve } = invocation.actor;
    const ask = approve ? (ctx: Context) => approve(toPendingCall(ctx)) : invocation.askApproval;
    this.#arguments = args;
    this.#refusal = invocation.refusal;
    this.spendApproval = invocation.spendApproval;
    this.askApproval = ask && ((ctx) => this.#ask(ask, ctx));
  }

  onStart(ctx: Context): void {
    this.ctx = ctx;
  }

  parse(ctx: Context): ParseResult | Promise<ParseResult> {
    if (this.#refusal) throw this.#refusal;
    return this.#arguments.parse(ctx);
  }

  async #ask(ask: NonNullable<Transport['askApproval']>, ctx: Context): Promise<boolean> {
    const { contract, input } = this.ctx ?? ctx;
    const lostTargets = this.#arguments.pinTargets(input);
    const answer = await ask(ctx);
    const issues = answer === true ? lostTargets() : [];
    if (issues.length > 0) throw invalid('input', contract.name, issues);
    return answer;
  }
}

function toPendingCall({ id, contract, input, origin, caller, signal }: Context): PendingCall {
  return { id, contract: contract.name, input, origin: origin as AiOrigin, caller, signal };
}
