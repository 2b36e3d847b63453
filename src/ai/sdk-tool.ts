import { jsonSchema, type Tool as SdkTool } from 'ai';
import { toolOptionsOf } from '../core/contracts/contract.js';
import { adoptedOf } from '../tools/adopted.js';
import type { Tool } from '../tools/tool.js';
import type { CallRunner, HookOptions } from './call-runner.js';
import type { ModelOutput } from './model-output.js';
import type { Notes } from './on-demand.js';
import { hasResultSchema, resultSchema } from './output-schema.js';
import { answerResultHook } from './result-hook.js';
import { startCall } from './side-channels.js';

interface SharedParts extends Pick<SdkTool, 'inputSchema' | 'outputSchema'> {
  /** The fields that few tools have. The others leave them out, which makes each caller's copy smaller. */
  readonly extras: object | undefined;
}

/** The symbols by which the SDK recognizes a schema. They are copied because `jsonSchema` adds a slow getter. */
const SDK_SCHEMA = { .../* @__PURE__ */ jsonSchema({}) };

/** Marks our input schemas, which survive when an application copies or wraps a tool. */
const TOOL = Symbol.for('tool-mediator.tool');

/** A cache of the parts of each tool that are the same for every caller. */
const sharedParts = new WeakMap<Tool, SharedParts>();

/**
 * Returns the function that puts tools in the AI SDK's form for one caller. It runs for every tool on every
 * request, so it shares what it can, and binds `execute` where a closure would be two objects.
 */
export function sdkToolsFor(runner: CallRunner, notes: Notes | undefined): (tool: Tool) => SdkTool {
  function execute(this: Tool, input: unknown, hook: HookOptions = { toolCallId: '' }): unknown {
    return runner.execute(this, input, hook);
  }

  function toModelOutput(this: Tool, result: unknown): ModelOutput | Promise<ModelOutput> {
    return answerResultHook(this, result, notes);
  }

  return (tool) => {
    const { inputSchema, outputSchema, extras } = sharedParts.get(tool) ?? buildSharedParts(tool);
    const sdkTool: SdkTool = {
      description: tool.contract.description,
      strict: tool.advertised.dialect.strict,
      inputSchema,
      outputSchema,
      execute: execute.bind(tool),
      toModelOutput: toModelOutput.bind(tool),
    };
    if (runner.watchesNewCalls(tool)) sdkTool.onInputAvailable = runner.onNewCall.bind(runner, tool);
    if (runner.asksAbout(tool)) sdkTool.needsApproval = runner.needsApproval.bind(runner, tool);
    return extras ? Object.assign(sdkTool, extras) : sdkTool;
  };
}

/** The tool that an AI SDK tool was made from, if it is one of ours. */
export function toolBehind(sdkTool: { readonly inputSchema?: unknown } | undefined): Tool | undefined {
  return (sdkTool?.inputSchema as { [TOOL]?: Tool } | undefined)?.[TOOL];
}

function buildSharedParts(tool: Tool): SharedParts {
  const parts: SharedParts = {
    // It never fails here: the SDK's refusal would echo the input, and no middleware would see the call.
    inputSchema: {
      ...SDK_SCHEMA,
      ...{ [TOOL]: tool },
      jsonSchema: tool.advertised.schema as never,
      validate: (sent) => ({ success: true, value: startCall(tool, sent) }),
    },
    // Written only if a host asks. It validates nothing: the pipeline has parsed the result by then.
    outputSchema: hasResultSchema(tool.contract)
      ? jsonSchema(() => resultSchema(tool.contract) as never)
      : undefined,
    extras: extrasOf(tool),
  };
  sharedParts.set(tool, parts);
  return parts;
}

function extrasOf({ contract, advertised }: Tool): object | undefined {
  const { title, providerOptions } = toolOptionsOf(contract);
  const fields = {
    title,
    providerOptions,
    inputExamples: advertised.examples,
    ...adoptedOf(contract)?.fields,
  };
  return Object.values(fields).some((value) => value !== undefined) ? fields : undefined;
}
