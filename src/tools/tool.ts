import type { CallOptions } from '../core/contracts/context.js';
import type { HandledContract } from '../core/contracts/contract.js';
import { modelNoteKey } from '../core/contracts/keys.js';
import type { Dispatcher } from '../core/pipeline/dispatcher.js';
import type { Advertised } from '../schema/tool-schema.js';
import { Arguments } from './call/arguments.js';
import { forModel, MAX_RESULT_CHARS, type ModelResult, resultAsJson } from './call/result.js';
import { type Invocation, ToolCall } from './call/tool-call.js';
import { toToolError } from './call/tool-error.js';
import type { Entry } from './catalog.js';
import type { Settings } from './settings.js';

/** A contract as a tool, whatever the protocol and whoever calls. Adapters only translate to and from it. */
export class Tool {
  readonly name: string;
  readonly contract: HandledContract;
  readonly advertised: Advertised;
  /** False while its group is disabled or it has no target. A call is then refused by the pipeline. */
  readonly isOffered: boolean;
  readonly settings: Settings;
  readonly #dispatcher: Dispatcher;
  #reader: Arguments | undefined;

  constructor(
    { name, contract }: Pick<Entry, 'name' | 'contract'>,
    advertised: Advertised,
    isOffered: boolean,
    dispatcher: Dispatcher,
    settings: Settings,
  ) {
    this.name = name;
    this.contract = contract;
    this.advertised = advertised;
    this.isOffered = isOffered;
    this.#dispatcher = dispatcher;
    this.settings = settings;
  }

  /** Made on first use: most tools are never called. */
  get arguments(): Arguments {
    this.#reader ??= new Arguments(this.contract, this.advertised, this.settings);
    return this.#reader;
  }

  /** Whether a person must be asked first. Not for a call that is invalid or forbidden anyway. */
  wouldAsk(args: unknown, invocation: Invocation): Promise<boolean> {
    return (
      this.#dispatcher
        .wouldAsk({
          contract: this.contract,
          input: args,
          options: this.#callOptions(invocation),
          transport: this.#start(invocation),
        })
        // The real call meets the same failure, where observers and `onError` see it, or stops at the gate.
        .catch(() => false)
    );
  }

  /** Runs a request or a command, and resolves to its whole result as JSON. It rejects as `toToolError` says. */
  call(args: unknown, invocation: Invocation): Promise<unknown> {
    const { contract } = this;
    const call = this.#start(invocation);
    return this.#dispatcher
      .run(contract.kind, { contract, input: args, options: this.#callOptions(invocation), transport: call })
      .then(
        (result) => {
          passNote(call, invocation);
          return resultAsJson(contract, result);
        },
        (error) => Promise.reject(toToolError(error, call.ctx, invocation.signal)),
      );
  }

  /** Runs a stream, and yields each item as JSON. It throws as `toToolError` says. */
  async *stream(args: unknown, invocation: Invocation): AsyncGenerator<unknown> {
    const call = this.#start(invocation);
    const items = this.#dispatcher.stream({
      contract: this.contract,
      input: args,
      options: this.#callOptions(invocation),
      transport: call,
    });
    try {
      for await (const item of items) yield resultAsJson(this.contract, item);
    } catch (error) {
      throw toToolError(error, call.ctx, invocation.signal);
    }
    passNote(call, invocation);
  }

  /** The model's copy of a result, or of a stream's items. It never throws, for the work is done. */
  forModel(json: unknown, note?: string): ModelResult {
    const { maxResultChars = MAX_RESULT_CHARS, onWarning = console.warn } = this.settings;
    try {
      return forModel(this.contract, json, maxResultChars, note);
    } catch (error) {
      onWarning(`${this.contract.name}: tool.toModel or tool.files threw ${JSON.stringify(String(error))}.`);
      // The result itself is no fallback: `toModel` may be there to keep part of it from the model.
      return { value: 'The call succeeded, but its result cannot be shown.', files: [] };
    }
  }

  #start(invocation: Invocation): ToolCall {
    return new ToolCall(this.arguments, invocation);
  }

  #callOptions({ via, toolCallId, signal, actor }: Invocation): CallOptions {
    return {
      origin: { kind: 'ai', via, toolName: this.name, toolCallId },
      caller: actor.caller,
      values: actor.values,
      signal,
    };
  }
}

function passNote({ ctx }: ToolCall, { onNote }: Invocation): void {
  const note = ctx?.get(modelNoteKey);
  if (note) onNote?.(note);
}
