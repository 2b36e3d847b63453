import type { AiOrigin, Context } from '../core/contracts/context.js';
import { invalid, type MediatorError } from '../core/contracts/errors.js';
import type { ParseResult } from '../core/contracts/parse.js';
import type { Transport } from '../core/pipeline/transport.js';
import type { Arguments, NormalizedArguments } from './call/arguments.js';
import type { Invocation } from './invocation.js';
import type { PendingCall } from './options.js';

/** A tool call's part in one pass through the pipeline: it parses the arguments, and gets approval. */
export class ToolTransport implements Transport {
  /** The call's context, once it has started. */
  ctx: Context | undefined;
  readonly spendApproval: Transport['spendApproval'];
  readonly askApproval: Transport['askApproval'];
  readonly #arguments: Arguments;
  readonly #normalized: NormalizedArguments | undefined;
  readonly #refusal: MediatorError | undefined;

  constructor(args: Arguments, normalized: NormalizedArguments | undefined, invocation: Invocation) {
    const { approve } = invocation.actor;
    const ask = approve ? (ctx: Context) => approve(toPendingCall(ctx)) : invocation.askApproval;
    this.#arguments = args;
    this.#normalized = normalized;
    this.#refusal = invocation.refusal;
    this.spendApproval = invocation.spendApproval;
    this.askApproval = ask && ((ctx) => this.#ask(ask, ctx));
  }

  onStart(ctx: Context): void {
    this.ctx = ctx;
  }

  parse(ctx: Context): ParseResult | Promise<ParseResult> {
    if (this.#refusal) throw this.#refusal;
    return this.#arguments.parse(ctx, this.#normalized);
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
