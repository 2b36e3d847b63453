import type { Tool as McpTool } from '@modelcontextprotocol/server';
import { examplesOf } from '../../tools/examples.js';
import type { Tool } from '../../tools/tool.js';
import { outputOf } from './output.js';

/** A tool as `tools/list` shows it. */
export function toListing({ name, contract, advertised }: Tool): McpTool {
  const { title, readOnly, destructive } = contract.tool || {};
  const examples = advertised.dialect.keywords.includes('examples') && examplesOf(contract, advertised);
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
