import type { Tool as McpTool } from '@modelcontextprotocol/server';
import { toolOptionsOf } from '../../core/contracts/contract.js';
import type { Tool } from '../../tools/tool.js';
import { outputOf } from './output.js';

/** A tool as `tools/list` shows it. */
export function toListing({ name, contract, advertised }: Tool): McpTool {
  const { title, readOnly, destructive } = toolOptionsOf(contract);
  const examples = advertised.dialect.keywords.includes('examples') && advertised.examples;
  const inputSchema = {
    ...advertised.schema,
    ...(examples && { examples: examples.map(({ input }) => input) }),
  };
  return {
    name,
    title,
    description: contract.description,
    inputSchema: inputSchema as McpTool['inputSchema'],
    outputSchema: outputOf(contract)?.schema as McpTool['outputSchema'],
    // Nothing is guessed: a request may write, and a client that is told nothing assumes the worst.
    annotations: {
      title,
      readOnlyHint: readOnly,
      destructiveHint: destructive ?? (readOnly ? false : undefined),
    },
  };
}

/**
 * A search's result. Half a schema is of no use, so tools that would pass `maxChars` are only named.
 * The first is always whole, which lets a search for a name get any tool.
 */
export function toSearchResult(found: readonly Tool[], maxChars: number): object {
  const tools: object[] = [];
  const more: string[] = [];
  let room = maxChars;
  for (const tool of found) {
    const { outputSchema: _, annotations, ...listing } = toListing(tool);
    const described = { ...listing, ...annotations };
    room -= JSON.stringify(described).length;
    if (room >= 0 || tools.length === 0) tools.push(described);
    else more.push(tool.name);
  }
  return more.length > 0 ? { tools, more, note: 'Search for a name in "more" to get that tool.' } : { tools };
}
