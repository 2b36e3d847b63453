import { type Answer, readAnswer } from '../core/contracts/answer.js';
import type { AiOrigin, Context } from '../core/contracts/context.js';
import { invalid } from '../core/contracts/errors.js';
import type { ParseResult } from '../core/contracts/parse.js';
import { callOf } from '../core/pipeline/call-context.js';
import type { Transport } from '../core/pipeline/transport.js';
import { isWaived, reasonKey } from './approval/waive.js';
import type { Arguments, NormalizedArguments } from './call/arguments.js';
import type { Invocation } from './invocation.js';
import type { PendingCall } from './options.js';

type Ask = NonNullable<Transport['askApproval']>;

/** A person's change to the input of a call, or of one nested in it. */
export interface Edit {
  readonly contract: string;
  readonly input: unknown;
}

/** A tool call's part in one pass through the pipeline: it parses the arguments, and gets approval. */
export class ToolTransport implements Transport {
  /** The call's context, once it has started. */
  ctx: Context | undefined;
  edits: readonly Edit[] | undefined;
  readonly spendApproval: Transport['spendApproval'];
  readonly askApproval: Transport['askApproval'];
  readonly #arguments: Arguments;
  readonly #normalized: NormalizedArguments | undefined;
  readonly #invocation: Invocation;

  constructor(args: Arguments, normalized: NormalizedArguments | undefined, invocation: Invocation) {
    const { spendApproval, actor } = invocation;
    const { approve } = actor;
    const ask = approve ? (ctx: Context) => approve(this.#toPendingCall(ctx)) : invocation.askApproval;
    this.#arguments = args;
    this.#normalized = normalized;
    this.#invocation = invocation;
    this.spendApproval = spendApproval && (async (ctx) => this.#recordAnswer(await spendApproval(ctx), ctx));
    this.askApproval = ask && ((ctx) => this.#ask(ask, ctx));
  }

  readonly waivesApproval = (ctx: Context): Promise<boolean> =>
    isWaived(ctx, () => this.#rawInputOf(ctx), this.#invocation);

  onStart(ctx: Context): void {
    this.ctx = ctx;
  }

  parse(ctx: Context): ParseResult | Promise<ParseResult> {
    if (this.#invocation.refusal) throw this.#invocation.refusal;
    return this.#arguments.parse(ctx, this.#normalized);
  }

  async #ask(ask: Ask, ctx: Context): Promise<Answer> {
    const { contract, input } = this.ctx ?? ctx;
    const lostTargets = this.#arguments.pinTargets(input);
    const answer = readAnswer(await ask(ctx));
    const issues = answer.approved ? lostTargets() : [];
    if (issues.length > 0) throw invalid('input', contract.name, issues);
    // An edit starts from `rawInput`, and this call's own is then parsed as the tool's arguments.
    const isOwnEdit = answer.input !== undefined && callOf(ctx).transport === this;
    return this.#recordAnswer(
      isOwnEdit ? { ...answer, input: this.#arguments.holding(answer.input) } : answer,
      ctx,
    );
  }

  /** Records the edited input and the `always` that came with a yes, and passes the answer on to the pipeline. */
  async #recordAnswer(answer: Answer, { contract }: Context): Promise<Answer> {
    const { approved, input, always } = readAnswer(answer);
    if (!approved) return answer;
    if (input !== undefined) this.edits = [...(this.edits ?? []), { contract: contract.name, input }];
    // The yes counts even if `always` cannot be stored. The person is then asked again next time.
    if (always && typeof contract.approval !== 'object')
      await this.#invocation.actor.always?.add(contract.name).catch(() => {});
    return answer;
  }

  /** A call's input after repair, and before the schema's transforms. */
  #rawInputOf(ctx: Context): unknown {
    const { transport, rawInput } = callOf(ctx);
    return transport === this ? this.#arguments.inputIn(rawInput) : rawInput;
  }

  #toPendingCall(ctx: Context): PendingCall {
    const { id, contract, input, origin, caller, signal } = ctx;
    const reason = ctx.get(reasonKey);
    const rawInput = this.#rawInputOf(ctx);
    return {
      id,
      contract: contract.name,
      input,
      rawInput,
      origin: origin as AiOrigin,
      caller,
      signal,
      ...(reason && { reason }),
    };
  }
}
