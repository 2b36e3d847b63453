import type { ToolSet } from 'ai';
import type { Context } from '../../core/contracts/context.js';
import type { Contract } from '../../core/contracts/contract.js';
import { registryOf } from '../../core/create-mediator.js';
import type { Group, HandleOptions, Mediator } from '../../core/mediator.js';
import { checkFields, type Rule } from '../../core/setup/check-options.js';
import { isRecord } from '../../core/setup/is-record.js';

/** Options of `adoptTools`. */
export interface AdoptOptions<Services = unknown> extends HandleOptions<unknown, Services> {
  /**
   * Which calls need a person's yes: all, those of the named tools, or those for which a function does not
   * answer false. It adds to a tool's own `needsApproval`, and never waives it.
   */
  readonly approval?:
    | boolean
    | readonly string[]
    | ((input: unknown, ctx: Context) => boolean | Promise<boolean>)
    | undefined;
  /** The tools that change nothing, and so may be retried and cached. Any other is taken to have effects. */
  readonly readOnly?: readonly string[] | undefined;
  /** By tool name, the fields that need a person's yes unless their values are known. For those tools it replaces `approval`. */
  readonly unlessKnown?: Readonly<Record<string, readonly string[]>> | undefined;
  /** By tool name, `true` or the fields of its result that no outsider wrote. */
  readonly trusted?: Readonly<Record<string, boolean | readonly string[]>> | undefined;
}

/** Looser than `ToolSet`, which refuses tools from a package that has another copy of the SDK's types. */
type AnyTools = Readonly<Record<string, { readonly inputSchema?: unknown }>>;

const isNames = (value: unknown): boolean =>
  Array.isArray(value) && value.every((name) => typeof name === 'string');

const RULES: Record<keyof AdoptOptions, Rule> = {
  approval: [
    (rule) => typeof rule === 'boolean' || typeof rule === 'function' || isNames(rule),
    'a boolean, an array of tool names or a function',
  ],
  readOnly: [isNames, 'an array of tool names'],
  unlessKnown: [isRecord, "fields by tool name, such as { pay: ['iban'] }"],
  trusted: [isRecord, 'true or fields by tool name, such as { findPayee: true }'],
  use: [Array.isArray, 'an array of middleware'],
};

/**
 * Registers existing AI SDK tools with a mediator or a group, so that their calls pass its middleware.
 * Resolves to their contracts. If any tool cannot be adopted, it rejects and registers none.
 */
export async function adoptTools<Services>(
  target: Mediator<Services> | Group<Services>,
  tools: AnyTools,
  options: NoInfer<AdoptOptions<Services>> = {},
): Promise<Contract<'request' | 'stream'>[]> {
  const registry = registryOf(target);
  if (!registry) throw new TypeError('adoptTools: the first argument must be a mediator or a group.');
  checkFields('adoptTools', options, RULES);
  checkNames(tools, options);
  // Loaded on demand, to keep the JSON Schema reader away from applications that adopt nothing.
  const { checkNamesAreFree, toContracts } = await import('./to-contracts.js');
  const adopted = await toContracts(tools as ToolSet, options);
  checkNamesAreFree(adopted, registry);
  for (const { contract, handler } of adopted)
    target.handle(contract, handler as never, { use: options.use ?? [] });
  return adopted.map(({ contract }) => contract);
}

/** A misspelt name in `approval` would leave a tool unguarded. */
function checkNames(tools: AnyTools, options: Omit<AdoptOptions, 'use'>): void {
  const { approval, readOnly = [], unlessKnown, trusted } = options;
  if (typeof tools !== 'object' || tools === null || Array.isArray(tools) || tools instanceof Promise) {
    throw new TypeError('adoptTools: pass a record of tools by name, such as await mcpClient.tools().');
  }
  const named = [
    ...(Array.isArray(approval) ? approval : []),
    ...readOnly,
    ...Object.keys({ ...unlessKnown, ...trusted }),
  ];
  const unknown = named.find((name) => !Object.hasOwn(tools, name));
  if (unknown === undefined) return;
  const names = JSON.stringify(Object.keys(tools));
  throw new TypeError(`adoptTools: the options name "${unknown}", which is not among the tools: ${names}.`);
}
