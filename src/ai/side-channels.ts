// The SDK calls a tool's hooks one by one, and gives them no object in which to share state. So the state of a
// call, or of a step, is attached here to objects that the SDK does pass on.
import type { ModelMessage } from 'ai';
import type { MediatorError } from '../core/contracts/errors.js';
import { isRecord } from '../core/setup/is-record.js';
import { setOwn } from '../schema/json/values.js';
import type { NormalizedArguments } from '../tools/call/arguments.js';
import type { CallOrder } from '../tools/call/call-order.js';
import { type CallRepairs, withCallRepairs } from '../tools/repair/call-repairs.js';
import { CallBudget } from '../tools/session/call-budget.js';
import type { Tool } from '../tools/tool.js';
import { ToolCall } from '../tools/tool-call.js';
import { hiddenField } from './hidden-field.js';
import { withoutRoundedNumbers } from './rounded-numbers.js';

/** A tool call, with what its earlier hooks have decided. */
export class SdkToolCall extends ToolCall {
  /** Set from when a model's new call is first seen until it is executed. A resumed call has none. */
  pending: Pending | undefined;
  /** False for a call that only came back in a history. */
  hasRun = false;
}

/** What is known of a model's new call before it runs. */
export interface Pending {
  readonly step: Step;
  refusal: MediatorError | undefined;
  /** Whether a person is asked about it, once that has been looked into. */
  isAsked?: Promise<boolean>;
}

/** What the calls of one model response have in common. */
export interface Step {
  /** How many messages it has. An application may add to the array, and use it for another step. */
  readonly length: number;
  readonly budget: CallBudget;
  /** The ids of the calls that a person is asked about. */
  readonly askedIds: Set<string>;
  /** With `sequential`, the order of its calls. */
  order?: CallOrder;
}

/** The input is the one thing that every hook gets, from `validate` to `toModelOutput`. */
const calls = /* @__PURE__ */ hiddenField<SdkToolCall>();

/** The calls of a step are not in its messages yet, but they all get the same array. */
const steps = new WeakMap<object, Step>();

/** Mastra hands `toModelOutput` only the result, so there the result is the way back to its call. */
const callsByResult = new WeakMap<object, ToolCall>();

/** `repairToolCall` can hand `validate` only argument text, so it reports its repairs under this key. */
const REPAIRED = '(repaired)';

/** Arguments that tell `startCall` what was repaired to get them. */
export function markRepaired(sent: Record<string, unknown>, repairs: CallRepairs): object {
  return { ...sent, [REPAIRED]: repairs };
}

/** Starts a call from the arguments that a model sent, and returns the input for the SDK to pass on. */
export function startCall(tool: Tool, sent: unknown): object {
  const overwrites = mayWaitForApproval(tool) && isRecord(sent) && Object.isExtensible(sent);
  // A copy, because what comes back may hold the object that went in.
  const normalized = normalize(tool, overwrites ? { ...sent } : sent);
  const { json } = normalized;
  if (overwrites) overwrite(sent, json);
  const input = normalized.isValid ? json : withoutRoundedNumbers(json);
  calls.set(input, new SdkToolCall(tool, json, normalized));
  return input;
}

/** The call that an input belongs to, if this process has seen it. */
export function knownCall(input: unknown): SdkToolCall | undefined {
  return typeof input === 'object' && input !== null ? calls.get(input) : undefined;
}

/** The call that an input belongs to. One that skipped `validate`, or came back in a history, starts here. */
export function toolCallOf(tool: Tool, input: unknown): SdkToolCall {
  if (typeof input !== 'object' || input === null) return new SdkToolCall(tool, input);
  const known = calls.get(input);
  if (known?.tool === tool) return known;
  const call = new SdkToolCall(tool, input);
  calls.set(input, call);
  return call;
}

/** Records which call gave this result, for `callOfResult`. */
export function linkResult(result: unknown, call: ToolCall): void {
  if (typeof result === 'object' && result !== null) callsByResult.set(result, call);
}

/** The call that gave Mastra this result, if one did. */
export function callOfResult(result: unknown): ToolCall | undefined {
  return callsByResult.get(result as object);
}

/** The step of a hook's call. Mastra's messages show no steps, so one of its runs counts as one step. */
export function stepOf(hook: {
  readonly messages?: readonly ModelMessage[] | undefined;
  readonly requestContext?: object | undefined;
}): Step {
  const { messages = [], requestContext } = hook;
  const key = requestContext ?? messages;
  const known = steps.get(key);
  if (known && (requestContext || known.length === messages.length)) return known;
  const step = { length: messages.length, budget: new CallBudget(), askedIds: new Set<string>() };
  steps.set(key, step);
  return step;
}

function normalize(tool: Tool, sent: unknown): NormalizedArguments {
  if (!isRecord(sent) || !isRecord(sent[REPAIRED])) return tool.arguments.normalize(sent);
  const { [REPAIRED]: repairs, ...unmarked } = sent;
  return withCallRepairs(tool.arguments.normalize(unmarked), repairs as CallRepairs);
}

function mayWaitForApproval({ contract, advertised }: Tool): boolean {
  return !!contract.approval || advertised.choices.length > 0;
}

/**
 * For a call that waits for approval, the SDK stores the arguments as sent beside the normalized ones, and
 * refuses the whole history once the first no longer normalize to the second. A change of target, dialect
 * or contract would cause that, so the SDK's own copy is replaced.
 */
function overwrite(sent: Record<string, unknown>, json: object): void {
  for (const key of Object.keys(sent)) delete sent[key];
  for (const [key, value] of Object.entries(json)) setOwn(sent, key, value);
}
