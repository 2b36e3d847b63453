import { jsonSchema, type ModelMessage, type Tool as SdkTool } from 'ai';
import { MediatorError } from '../core/contracts/errors.js';
import { isRecord, put } from '../schema/json/values.js';
import { spendApproval } from '../tools/approval/spend-approval.js';
import { itemsSoFar } from '../tools/call/progress.js';
import type { Invocation } from '../tools/call/tool-call.js';
import { examplesOf } from '../tools/examples.js';
import type { Tool } from '../tools/tool.js';
import { overBudget } from './call-budget.js';
import { findApproval, type PostedApproval } from './find-approval.js';
import { toModelOutput } from './model-output.js';
import type { ToToolsOptions } from './options.js';

/** What both SDK majors pass to `execute` and `needsApproval`. */
interface SdkCall {
  readonly toolCallId: string;
  readonly messages?: readonly ModelMessage[];
  readonly abortSignal?: AbortSignal | undefined;
}

/** The SDK's marks on a schema. What `jsonSchema` itself returns has a getter, and is slower at each step. */
const SDK_SCHEMA = { .../* @__PURE__ */ jsonSchema({}) };

/** Notes for the model by their call's input, which is all that `execute` and `toModelOutput` share. */
const notes = new WeakMap<object, string>();

/** The parts of a tool that are the same for every caller. */
const shared = new WeakMap<Tool, Pick<SdkTool, 'inputSchema' | 'inputExamples' | 'toModelOutput'>>();

/**
 * Returns the function that puts tools in the AI SDK's form for one caller. It runs for every tool on every
 * request, so it shares what it can, and binds `execute` where a closure would be two objects.
 */
export function sdkToolsFor(options: ToToolsOptions): (tool: Tool) => SdkTool {
  function execute(this: Tool, input: unknown, call?: SdkCall): unknown {
    const invocation = toInvocation(this, options, input, call);
    return this.contract.kind === 'stream'
      ? itemsSoFar(this.stream(input, invocation))
      : this.call(input, invocation);
  }

  function needsApproval(this: Tool, input: unknown, call: SdkCall): boolean | Promise<boolean> {
    const invocation = toInvocation(this, options, input, call);
    // AI SDK 6 asks again on resume, and would report a refusal by the pipeline as the person's.
    return !!invocation.spendApproval || this.wouldAsk(input, invocation);
  }

  return (tool) => {
    const { contract, advertised } = tool;
    const { inputSchema, inputExamples, toModelOutput } = shared.get(tool) ?? share(tool);
    return {
      description: contract.description,
      title: contract.tool ? contract.tool.title : undefined,
      strict: advertised.dialect.strict,
      inputSchema,
      inputExamples,
      needsApproval: contract.approval && !options.approve ? needsApproval.bind(tool) : undefined,
      execute: execute.bind(tool),
      toModelOutput,
    };
  };
}

function share(tool: Tool): SdkTool {
  const parts: SdkTool = {
    // It never fails here: the SDK's refusal would echo the input, and no middleware would see the call.
    inputSchema: {
      ...SDK_SCHEMA,
      jsonSchema: tool.advertised.schema as never,
      validate: (sent) => ({ success: true, value: tidied(tool, sent) }),
    },
    inputExamples: examplesOf(tool.contract, tool.advertised),
    toModelOutput: ({ input, output }) => toModelOutput(tool.forModel(output, notes.get(input))),
  };
  shared.set(tool, parts);
  return parts;
}

/**
 * Where tidying changes a call that awaits approval, the SDK keeps the original too, and ever after refuses
 * the whole history unless that tidies to the same value. It would not once a target, the dialect or the
 * contract has changed, so the original is brought into line.
 */
function tidied(tool: Tool, sent: unknown): unknown {
  const mayBeKept = tool.contract.approval || tool.advertised.choices.length > 0;
  if (!mayBeKept || !isRecord(sent) || !Object.isExtensible(sent)) return tool.arguments.tidy(sent);
  // A copy, because what comes back may hold the object that went in.
  const value = tool.arguments.tidy({ ...sent });
  for (const key of Object.keys(sent)) delete sent[key];
  for (const [key, part] of Object.entries(value as object)) put(sent, key, part);
  return value;
}

function toInvocation(
  { name, contract }: Tool,
  options: ToToolsOptions,
  input: unknown,
  { toolCallId, messages, abortSignal }: SdkCall = { toolCallId: '' },
): Invocation {
  const { store, maxCalls } = options;
  const approval = findApproval(messages, { toolName: name, toolCallId, input });
  const isCounted = maxCalls !== undefined && messages && approval === undefined;
  return {
    via: 'ai-sdk',
    toolCallId,
    actor: options,
    signal: abortSignal,
    spendApproval: approval && (() => spend(approval, contract.name, store)),
    refusal: isCounted ? overBudget(maxCalls, messages, input) : undefined,
    onNote: (note) => typeof input === 'object' && input && notes.set(input, note),
  };
}

async function spend(
  approval: PostedApproval,
  contract: string,
  store: ToToolsOptions['store'],
): Promise<void> {
  if (!approval.isAmbiguous) return spendApproval(approval.id, contract, store);
  throw new MediatorError(
    'approval_required',
    `${contract} did not run: several calls share its tool call id, so it is unclear which one was approved. Make the calls again, one at a time.`,
  );
}
