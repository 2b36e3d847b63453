import { jsonSchema, type Tool as SdkTool } from 'ai';
import { examplesOf } from '../tools/examples.js';
import type { Tool } from '../tools/tool.js';
import type { CallRunner, HookOptions } from './call-runner.js';
import { toModelOutput } from './model-output.js';
import { startCall, toolCallOf } from './side-channels.js';

type SharedParts = Pick<SdkTool, 'inputSchema' | 'inputExamples' | 'toModelOutput'>;

/** The SDK's marks on a schema. What `jsonSchema` itself returns has a getter, and is slower at each step. */
const SDK_SCHEMA = { .../* @__PURE__ */ jsonSchema({}) };

/** A cache of the parts of each tool that are the same for every caller. */
const sharedParts = new WeakMap<Tool, SharedParts>();

/**
 * Returns the function that puts tools in the AI SDK's form for one caller. It runs for every tool on every
 * request, so it shares what it can, and binds `execute` where a closure would be two objects.
 */
export function sdkToolsFor(runner: CallRunner): (tool: Tool) => SdkTool {
  function execute(this: Tool, input: unknown, hook: HookOptions = { toolCallId: '' }): unknown {
    return runner.execute(this, input, hook);
  }

  return (tool) => {
    const { contract, advertised } = tool;
    const { inputSchema, inputExamples, toModelOutput } = sharedParts.get(tool) ?? share(tool);
    const asks = runner.asksAbout(tool);
    return {
      description: contract.description,
      title: contract.tool ? contract.tool.title : undefined,
      strict: advertised.dialect.strict,
      inputSchema,
      inputExamples,
      onInputAvailable: asks ? runner.onNewCall.bind(runner, tool) : undefined,
      needsApproval: asks ? runner.needsApproval.bind(runner, tool) : undefined,
      execute: execute.bind(tool),
      toModelOutput,
    };
  };
}

function share(tool: Tool): SharedParts {
  const parts: SharedParts = {
    // It never fails here: the SDK's refusal would echo the input, and no middleware would see the call.
    inputSchema: {
      ...SDK_SCHEMA,
      jsonSchema: tool.advertised.schema as never,
      validate: (sent) => ({ success: true, value: startCall(tool, sent) }),
    },
    inputExamples: examplesOf(tool.contract, tool.advertised),
    toModelOutput: ({ input, output }) => toModelOutput(toolCallOf(tool, input).forModel(output)),
  };
  sharedParts.set(tool, parts);
  return parts;
}
