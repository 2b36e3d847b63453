import type { ToolSet } from 'ai';
import type { Context } from '../../core/contracts/context.js';
import { MediatorError } from '../../core/contracts/errors.js';
import { isRecord } from '../../core/setup/is-record.js';
import { hookKey } from '../hook-key.js';

type SdkTool = ToolSet[string];
type SdkOptions = Parameters<NonNullable<SdkTool['execute']>>[1];

/** Whether a tool's `execute` is an async generator. A plain function that returns one cannot be told in advance. */
export function isStreaming({ execute }: SdkTool): boolean {
  return Object.prototype.toString.call(execute) === '[object AsyncGeneratorFunction]';
}

/** The second argument of a tool's `execute`. It has the SDK's messages and context if the SDK made the call. */
function sdkOptionsOf(ctx: Context): SdkOptions {
  const { origin } = ctx;
  const toolCallId = origin.kind === 'ai' ? origin.toolCallId : ctx.id;
  return { toolCallId, messages: [], context: undefined, ...ctx.get(hookKey), abortSignal: ctx.signal };
}

/**
 * Asks a tool's `needsApproval`. Only the SDK has messages and a context to give it, so on any other way in
 * a rule that reads one of them cannot be trusted to say no.
 */
export async function ownRuleAsks(
  rule: (input: never, options: SdkOptions) => unknown,
  input: never,
  ctx: Context,
): Promise<boolean> {
  const options = sdkOptionsOf(ctx);
  if (ctx.get(hookKey)) return !!(await rule(input, options));
  let readsChat = false;
  const watched = new Proxy(options, {
    get(target, key) {
      readsChat ||= key === 'messages' || key === 'context' || key === 'experimental_context';
      return Reflect.get(target, key);
    },
  });
  try {
    return !!(await rule(input, watched)) || readsChat;
  } catch (error) {
    if (readsChat) return true;
    throw error;
  }
}

/** The handler that runs a tool's `execute`. */
export function handlerOf(name: string, tool: SdkTool): (input: unknown, ctx: Context) => Promise<unknown> {
  const streams = isStreaming(tool);
  return async (input, ctx) => {
    const options = sdkOptionsOf(ctx);
    await tool.onInputAvailable?.({ ...options, input: input as never });
    let result: unknown;
    try {
      result = await tool.execute?.(input as never, options);
    } catch (error) {
      // The MCP client wraps an abort in an error of its own, which would be reported as a failure.
      const isAborted = ctx.signal.aborted && (error as Error | null)?.cause === ctx.signal.reason;
      throw isAborted ? ctx.signal.reason : error;
    }
    if (streams) return result;
    if (isAsyncIterable(result)) return lastOf(result, ctx.signal);
    if (isMcpError(result)) throw new MediatorError('rejected', textOf(result.content) || `${name} failed.`);
    return result;
  };
}

function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}

async function lastOf(items: AsyncIterable<unknown>, signal: AbortSignal): Promise<unknown> {
  let last: unknown;
  for await (last of items) signal.throwIfAborted();
  return last;
}

/** An MCP server reports a failure as a result, which middleware would count as a success and might cache. */
function isMcpError(result: unknown): result is { content: unknown[] } {
  return isRecord(result) && result.isError === true && Array.isArray(result.content);
}

function textOf(content: readonly unknown[]): string {
  return content
    .flatMap((part) => (isRecord(part) && typeof part.text === 'string' ? part.text : []))
    .join('\n');
}
