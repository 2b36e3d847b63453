import type { Context } from '../../core/contracts/context.js';
import { type Contract, toolOptionsOf } from '../../core/contracts/contract.js';
import { printable } from '../../core/text/printable.js';
import { toJson } from '../../schema/json/to-json.js';
import { reasonKey } from '../../tools/approval/waive.js';
import type { Tool } from '../../tools/tool.js';

/** What a person is asked. The input is shown whole: what is cut could be what matters. */
export function questionAbout(contract: Contract, input: unknown, reason?: string): string {
  const title = toolOptionsOf(contract).title ?? contract.name;
  const parts = [
    `Allow ${title}?`,
    contract.description,
    JSON.stringify(toJson(input ?? {}), null, 2),
    reason,
  ];
  return printable(parts.filter(Boolean).join('\n\n'));
}

/** The question about a call that waits at the gate: the tool's own, or one nested in it. */
export function questionAtGate(ctx: Context, tool: Tool, args: unknown): string {
  // Parsing may have swapped an id for a live object, which is not for a client to see.
  return questionAbout(
    ctx.contract,
    ctx.parent ? ctx.input : tool.arguments.normalize(args).json,
    ctx.get(reasonKey),
  );
}
