import type { ToolSet } from 'ai';
import { isRecord } from '../core/setup/is-record.js';
import { catalogOf } from '../tools/catalog.js';
import { readArguments } from '../tools/repair/read-arguments.js';
import { repairName } from '../tools/repair/repair-name.js';
import type { Tool } from '../tools/tool.js';
import { toolBehind } from './sdk-tool.js';
import { markRepaired } from './side-channels.js';

/** A tool call as a provider reports it, with its arguments still as text. */
interface RawToolCall {
  readonly toolName: string;
  readonly input: string;
  readonly providerExecuted?: boolean | undefined;
}

/**
 * Repairs a tool call's name (`functions.FindOrder`) and argument text (`{"id":7,}`), if the fix is
 * unambiguous. Pass it as the SDK's `repairToolCall` option, which AI SDK 6 calls `experimental_repairToolCall`.
 */
export async function repairToolCall<Call extends RawToolCall>(options: {
  readonly toolCall: Call;
  /** The tools of this step. */
  readonly tools: ToolSet;
}): Promise<Call | null> {
  const { toolCall, tools } = options;
  if (toolCall.providerExecuted) return null;
  const toolName = Object.hasOwn(tools, toolCall.toolName)
    ? toolCall.toolName
    : repairName(toolCall.toolName, Object.keys(tools), (name) => isKnown(name, tools));
  if (toolName === undefined) return null;

  const own = toolBehind(tools[toolName]);
  const read = own?.settings.repair === false ? undefined : readArguments(toolCall.input, own?.settings);
  const isRenamed = toolName !== toolCall.toolName;
  if (!read || !(isRenamed || read.isRepaired)) return null;
  if (own && isRecord(read.value)) {
    const marked = markRepaired(read.value, { name: isRenamed, syntax: read.isRepaired });
    return { ...toolCall, toolName, input: JSON.stringify(marked) };
  }
  return { ...toolCall, toolName, input: read.isRepaired ? JSON.stringify(read.value) : toolCall.input };
}

/** Whether any mediator behind these tools has a tool of this name, for whichever caller. */
function isKnown(name: string, tools: ToolSet): boolean {
  const dispatchers = new Set<Tool['dispatcher'] | undefined>(
    Object.values(tools).map((tool) => toolBehind(tool)?.dispatcher),
  );
  return [...dispatchers].some((dispatcher) => dispatcher && catalogOf(dispatcher).has(name));
}
