import { isRecord } from '../core/setup/is-record.js';
import type { Tool } from '../tools/tool.js';
import { ToolCall } from '../tools/tool-call.js';
import { type ModelOutput, toModelOutput } from './model-output.js';
import type { Notes } from './on-demand.js';
import { callOfResult, toolCallOf } from './side-channels.js';

/** What the SDK passes to `toModelOutput`. */
interface ResultOptions {
  readonly toolCallId: string;
  readonly input: unknown;
  readonly output: unknown;
}

/** The SDK's `toModelOutput`, for a result that is new or has come back in a UI's history. */
export function answerResultHook(
  tool: Tool,
  given: unknown,
  notes: Notes | undefined,
): ModelOutput | Promise<ModelOutput> {
  // Mastra passes the result itself.
  const mastraCall = callOfResult(given);
  if (mastraCall || !isRecord(given) || !('output' in given))
    return modelOutputOf(mastraCall ?? new ToolCall(tool, {}), given, '');

  const { toolCallId, input, output } = given as unknown as ResultOptions;
  const call = toolCallOf(tool, input);
  if (!notes || (call.hasRun && !call.note)) return modelOutputOf(call, output, toolCallId);
  const result = { toolName: tool.name, toolCallId, output };
  if (call.hasRun && call.note)
    return notes.keep(result, call.note).then(() => modelOutputOf(call, output, toolCallId));
  return notes.recall(result).then((note) => {
    call.note = note;
    return modelOutputOf(call, output, toolCallId);
  });
}

function modelOutputOf(
  call: ToolCall,
  output: unknown,
  toolCallId: string,
): ModelOutput | Promise<ModelOutput> {
  const copy = call.forModel(output, toolCallId);
  return copy instanceof Promise ? copy.then(toModelOutput) : toModelOutput(copy);
}
