import { jsonSchema, type ModelMessage, type Tool as SdkTool } from 'ai';
import { isRecord, put } from '../schema/json-schema.js';
import { examplesOf } from '../tools/examples.js';
import { itemsSoFar } from '../tools/progress.js';
import { spendApproval } from '../tools/spend-approval.js';
import type { Tool } from '../tools/tool.js';
import type { Invocation } from '../tools/tool-call.js';
import { overBudget } from './call-budget.js';
import { findApproval } from './find-approval.js';
import { toModelOutput } from './model-output.js';
import type { ToToolsOptions } from './options.js';

/** What both SDK majors pass to `execute` and `needsApproval`. */
interface SdkCall {
  readonly toolCallId: string;
  readonly messages?: readonly ModelMessage[];
  readonly abortSignal?: AbortSignal | undefined;
}

/** The SDK's marks on a schema. Copying them is much quicker than calling `jsonSchema` for each tool. */
const SDK_SCHEMA = { .../* @__PURE__ */ jsonSchema({}) };

/** Notes for the model by their call's input, which is all that `execute` and `toModelOutput` share. */
const notes = new WeakMap<object, string>();

/** A tool in the AI SDK's form. */
export function toSdkTool(tool: Tool, options: ToToolsOptions): SdkTool {
  const { contract, advertised } = tool;
  const sdkTool: SdkTool = {
    description: contract.description,
    title: contract.tool ? contract.tool.title : undefined,
    strict: advertised.dialect.strict,
    inputExamples: examplesOf(contract, advertised),
    // It never fails here: the SDK's refusal would echo the input, and no middleware would see the call.
    inputSchema: {
      ...SDK_SCHEMA,
      jsonSchema: advertised.schema as never,
      validate: (sent) => ({ success: true, value: tidied(tool, sent) }),
    },
    execute(input: unknown, call?: SdkCall) {
      const invocation = toInvocation(tool, options, input, call);
      return contract.kind === 'stream'
        ? itemsSoFar(tool.stream(input, invocation))
        : tool.call(input, invocation);
    },
    toModelOutput: ({ input, output }) => toModelOutput(tool.forModel(output, notes.get(input))),
  };
  if (contract.approval && !options.approve) {
    sdkTool.needsApproval = (input: unknown, call: SdkCall) => {
      const invocation = toInvocation(tool, options, input, call);
      // AI SDK 6 asks again on resume, and would report a refusal by the pipeline as the person's.
      return !!invocation.spendApproval || tool.wouldAsk(input, invocation);
    };
  }
  return sdkTool;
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
  { store, maxCalls }: ToToolsOptions,
  input: unknown,
  { toolCallId, messages, abortSignal }: SdkCall = { toolCallId: '' },
): Invocation {
  const approval = findApproval(messages, name, toolCallId, input);
  const isCounted = maxCalls !== undefined && messages && approval === undefined;
  return {
    via: 'ai-sdk',
    toolCallId,
    signal: abortSignal,
    spendApproval: approval === undefined ? undefined : () => spendApproval(approval, contract.name, store),
    refusal: isCounted ? overBudget(maxCalls, messages, input) : undefined,
    onNote: (note) => typeof input === 'object' && input && notes.set(input, note),
  };
}
