import type { ModelResult } from '../call/result.js';
import { sizeOf } from '../call/truncate.js';
import type { ToolCall } from '../tool-call.js';
import type { Evidence, ToolResult } from './evidence.js';
import { readResult } from './read-result.js';

const MAX_CHARS = 500_000;

/** The latest results of a client whose messages we never see, kept as evidence of where a value came from. */
export class ResultLog {
  readonly #results: { readonly result: ToolResult; readonly size: number }[] = [];
  #size = 0;

  /** Records a call that succeeded, with the model's copy of its result. */
  add({ tool, input: sent, editedInput }: ToolCall, { value }: ModelResult): void {
    const { name: toolName, contract } = tool;
    // The tool got the repaired arguments, so those are what it may echo.
    const input = [sent, editedInput].flatMap((given) =>
      given === undefined ? [] : [tool.arguments.inputIn(given)],
    );
    const size = sizeOf(input) + sizeOf(value);
    this.#results.push({
      result: { kind: 'result', toolName, contract, input, value: readResult(contract, value) },
      size,
    });
    this.#size += size;
    while (this.#size > MAX_CHARS) this.#size -= this.#results.shift()?.size ?? this.#size;
  }

  /** Newest first. */
  readonly evidence = async (): Promise<Evidence[]> => this.#results.map(({ result }) => result).reverse();
}
