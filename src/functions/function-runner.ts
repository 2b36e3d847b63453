import type { ModelFile } from '../core/contracts/contract.js';
import { invalid, isAbort, type MediatorError } from '../core/contracts/errors.js';
import { asText } from '../schema/json/values.js';
import { streamResult } from '../tools/adopted.js';
import { CallOrder } from '../tools/call/call-order.js';
import { itemsSoFar } from '../tools/call/progress.js';
import { truncateText } from '../tools/call/truncate.js';
import type { Actor, Invocation } from '../tools/invocation.js';
import type { ResultLog } from '../tools/known/result-log.js';
import { withCallRepairs } from '../tools/repair/call-repairs.js';
import { readArguments } from '../tools/repair/read-arguments.js';
import { CallBudget } from '../tools/session/call-budget.js';
import type { Tool } from '../tools/tool.js';
import { ToolCall } from '../tools/tool-call.js';

/** What a model client knows of a call, beside its arguments. */
export interface FunctionCallOptions {
  /** The provider's id for the call: `ctx.origin.toolCallId`. Default: a random one. */
  readonly id?: string | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** How a call ended. */
export interface FunctionResult {
  /** What the model should read: the result, shaped and truncated, or the failure's code and message. */
  readonly text: string;
  readonly isError: boolean;
  /** The whole result as JSON, for the application. Undefined after a failure. */
  readonly output: unknown;
  /** What the contract's `tool.files` attaches, if anything. */
  readonly files?: readonly ModelFile[];
}

/** A call as a model wrote it, once its tool is known. */
interface SentCall {
  readonly tool: Tool;
  readonly args: unknown;
  readonly isRenamed: boolean;
}

interface RunnerOptions extends Actor {
  /** Where results are kept as evidence for `unlessKnown`, if any contract has it. */
  readonly results: ResultLog | undefined;
  readonly maxCalls?: number | undefined;
  readonly sequential?: boolean | undefined;
}

const NOT_JSON = 'The arguments are not valid JSON, or are cut off. Send them again as one JSON object';

/** Runs one caller's calls: it reads their arguments, counts them, and turns each outcome into text. */
export class FunctionRunner {
  readonly #actor: Actor;
  readonly #maxCalls: number;
  readonly #budget = new CallBudget();
  readonly #order: CallOrder | undefined;
  readonly #results: ResultLog | undefined;

  constructor(options: RunnerOptions) {
    const { caller, values, approve, userText, session, always, maxCalls = Infinity, sequential } = options;
    this.#actor = { caller, values: values && [...values], approve, userText, session, always };
    this.#results = options.results;
    this.#maxCalls = maxCalls;
    this.#order = sequential ? new CallOrder() : undefined;
  }

  async run(sent: SentCall, { id, signal }: FunctionCallOptions = {}): Promise<FunctionResult> {
    const toolCallId = id ?? crypto.randomUUID();
    const { call, refusal } = readCall(sent);
    const invocation: Invocation = {
      via: 'function',
      toolCallId,
      actor: this.#actor,
      signal,
      evidence: this.#results?.evidence,
      refusal: this.#budget.count(this.#maxCalls) ?? refusal,
    };
    let output: unknown;
    try {
      const start = (): Promise<unknown> => resultOf(call, invocation);
      output = await (this.#order ? this.#order.run(sent.tool.contract, start) : start());
    } catch (error) {
      if (isAbort(error, signal)) throw error;
      return failure((error as MediatorError).message);
    }
    const forModel = await call.forModel(output, toolCallId);
    const { value, files, isError } = forModel;
    if (isError) return failure(asText(value));
    this.#results?.add(call, forModel);
    return { text: asText(value), isError: false, output, ...(files.length > 0 && { files }) };
  }
}

/** The answer to a call whose name is not one of these. */
export function noSuchTool(name: unknown, names: readonly string[]): FunctionResult {
  const sent = JSON.stringify(truncateText(String(name), 128));
  return failure(
    `not_found: There is no tool ${sent}. The tools are: ${truncateText(names.join(', '), 2000)}`,
  );
}

function failure(text: string): FunctionResult {
  return { text, isError: true, output: undefined };
}

/** Text that cannot be read still makes a call, to be refused inside the pipeline where middleware sees it. */
function readCall({ tool, args, isRenamed }: SentCall): { call: ToolCall; refusal?: MediatorError } {
  const read =
    typeof args === 'string' ? readArguments(args, tool.settings) : { value: args ?? {}, isRepaired: false };
  if (!read) {
    const refusal = invalid('input', tool.contract.name, [{ path: [], message: NOT_JSON }]);
    return { call: new ToolCall(tool, args), refusal };
  }
  if (!isRenamed && !read.isRepaired) return { call: new ToolCall(tool, read.value) };
  const repairs = { name: isRenamed, syntax: read.isRepaired };
  const normalized = withCallRepairs(tool.arguments.normalize(read.value), repairs);
  return { call: new ToolCall(tool, normalized.json, normalized) };
}

async function resultOf(call: ToolCall, invocation: Invocation): Promise<unknown> {
  const { contract } = call.tool;
  if (contract.kind !== 'stream') return call.run(invocation);
  let items: unknown[] = [];
  for await (items of itemsSoFar(call.stream(invocation)));
  return streamResult(contract, items);
}
