import { isRecord } from '../core/setup/is-record.js';

/** Providers take 128 tools in a request. This leaves room for pinned tools and for new searches. */
const MAX_LOADED = 100;

/**
 * The names of the tools that a chat has found or called, the latest ones if there are too many. A client may
 * have written these messages, so any form is expected, and a name loads only a tool that the caller is offered.
 */
export function loadedTools(messages: readonly unknown[], searchToolName: string): Set<unknown> {
  const parts = messages.filter(isRecord).flatMap(({ content, parts }) => recordsIn(content ?? parts));
  const names = parts.flatMap((part) => {
    // A UI message has the tool's name in the part's type.
    const name = part.toolName ?? /^tool-(.+)/.exec(typeof part.type === 'string' ? part.type : '')?.[1];
    return name === searchToolName ? namesFoundBy(part.output) : (name ?? []);
  });
  const latestFirst = new Set(names.reverse());
  return new Set([...latestFirst].slice(0, MAX_LOADED));
}

/** A model message has a search's result under `value`, and a UI message has it bare. */
function namesFoundBy(output: unknown): unknown[] {
  const result = isRecord(output) ? (output.value ?? output) : undefined;
  return isRecord(result) ? recordsIn(result.tools).map(({ name }) => name) : [];
}

function recordsIn(list: unknown): Record<string, unknown>[] {
  return Array.isArray(list) ? list.filter(isRecord) : [];
}
