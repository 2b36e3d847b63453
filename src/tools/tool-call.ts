import type { AiOrigin } from '../core/contracts/context.js';
import { modelNoteKey } from '../core/contracts/keys.js';
import type { CallContext } from '../core/pipeline/call-context.js';
import type { CallRequest } from '../core/pipeline/dispatcher.js';
import { toJson } from '../schema/json/to-json.js';
import { adoptedOf } from './adopted.js';
import { reasonKey } from './approval/waive.js';
import type { NormalizedArguments } from './call/arguments.js';
import { type ModelResult, resultAsJson } from './call/result.js';
import { toToolError } from './call/tool-error.js';
import type { Invocation } from './invocation.js';
import type { Tool } from './tool.js';
import { ToolTransport } from './tool-transport.js';

/** One call of a tool, from the arguments that a model sent to the result that it reads. */
export class ToolCall {
  readonly tool: Tool;
  readonly input: unknown;
  /** The sentence, if any, that middleware left for the model. */
  note: string | undefined;
  /** Why it needs approval, such as a value that is not known. `needsApproval` sets it. */
  reason: string | undefined;
  /** The input that a person gave it in place of the model's. */
  editedInput: unknown;
  readonly #normalized: NormalizedArguments | undefined;
  /** An adopted tool's `toModelOutput` expects the input and result themselves, and not their JSON. */
  #latest: { readonly json: unknown; readonly input: unknown; readonly output: unknown } | undefined;

  /** Pass `normalized` if `input` is its `json`, so that the work is not done again. */
  constructor(tool: Tool, input: unknown, normalized?: NormalizedArguments) {
    this.tool = tool;
    this.input = input;
    this.#normalized = normalized;
  }

  /** Whether a person must be asked first. Not for a call that is invalid or forbidden anyway. */
  async needsApproval(invocation: Invocation): Promise<boolean> {
    const request = this.#request(invocation);
    // The real call meets the same failure, where observers and `onError` see it, or stops at the gate.
    const isNeeded = await this.tool.dispatcher.wouldAsk(request).catch(() => false);
    this.reason = request.transport.ctx?.get(reasonKey);
    return isNeeded;
  }

  /** Runs a request or a command, and resolves to its whole result as JSON. It rejects as `toToolError` says. */
  run(invocation: Invocation): Promise<unknown> {
    const { dispatcher, contract } = this.tool;
    const request = this.#request(invocation);
    return dispatcher.run(contract.kind, request).then(
      (result) => {
        this.#collectNotes(request.transport);
        return this.#asJson(result, request.transport);
      },
      (error) =>
        Promise.reject(
          toToolError(error, request.transport.ctx, invocation.signal, editNote(request.transport)),
        ),
    );
  }

  /** Runs a stream, and yields each item as JSON. It throws as `toToolError` says. */
  async *stream(invocation: Invocation): AsyncGenerator<unknown> {
    const { dispatcher } = this.tool;
    const request = this.#request(invocation);
    try {
      for await (const item of dispatcher.stream(request)) yield this.#asJson(item, request.transport);
    } catch (error) {
      throw toToolError(error, request.transport.ctx, invocation.signal, editNote(request.transport));
    }
    this.#collectNotes(request.transport);
  }

  /** The model's copy of this call's result, or of its stream's items. */
  forModel(json: unknown, toolCallId = ''): ModelResult | Promise<ModelResult> {
    const toModel = adoptedOf(this.tool.contract)?.toModel;
    if (!toModel) return this.tool.forModel(json, this.note);
    const latest = this.#latest;
    const { input, output } = latest && latest.json === json ? latest : { input: this.input, output: json };
    return this.tool.forModelBy(() => toModel({ toolCallId, input, output }), this.note);
  }

  #collectNotes(transport: ToolTransport): void {
    const { ctx, edits } = transport;
    this.note = ctx?.get(modelNoteKey);
    if (!edits) return;
    this.note = [editNote(transport), this.note].filter(Boolean).join(' ');
    this.editedInput = edits.find(({ contract }) => contract === this.tool.contract.name)?.input;
  }

  #asJson(output: unknown, { ctx }: ToolTransport): unknown {
    const { contract } = this.tool;
    const json = resultAsJson(contract, output);
    if (adoptedOf(contract))
      this.#latest = { json, input: (ctx as CallContext).call.parseResult?.data, output };
    return json;
  }

  #request(invocation: Invocation): CallRequest & { readonly transport: ToolTransport } {
    const { via, toolCallId, signal, actor } = invocation;
    const { caller, values, session } = actor;
    const origin: AiOrigin = { kind: 'ai', via, toolName: this.tool.name, toolCallId };
    return {
      contract: this.tool.contract,
      input: this.input,
      options: { origin: session ? { ...origin, session } : origin, caller, values, signal },
      transport: new ToolTransport(this.tool.arguments, this.#normalized, invocation),
    };
  }
}

/** Tells the model what ran, since its history shows only what it asked for. */
function editNote({ edits }: ToolTransport): string | undefined {
  return edits
    ?.map(
      ({ contract, input }) =>
        `A person changed the arguments of ${contract} to ${JSON.stringify(toJson(input))}.`,
    )
    .join(' ');
}
