import type { ToolSet } from 'ai';
import type { Context } from '../../core/contracts/context.js';
import type { Contract, ToolOptions } from '../../core/contracts/contract.js';
import { define } from '../../core/contracts/define.js';
import type { Registry } from '../../core/pipeline/registry.js';
import { argumentsShape } from '../../schema/arguments-shape.js';
import { acceptedName } from '../../schema/shape/portable-names.js';
import { ADOPTED, type Adopted } from '../../tools/adopted.js';
import { toolNameOf, whyNoTool } from '../../tools/catalog.js';
import { checkPaths } from '../../tools/known/check-paths.js';
import type { AdoptOptions } from './adopt-tools.js';
import { fromModelOutput } from './from-model-output.js';
import { handlerOf, isStreaming, ownRuleAsks } from './handler.js';
import { toInputSchema } from './input-schema.js';

type SdkTool = ToolSet[string];

/** The options of `adoptTools` that shape a contract. */
type ContractOptions = Omit<AdoptOptions, 'use'>;

/** A tool as a mediator takes it. */
interface Adoption {
  readonly contract: Contract<'request' | 'stream'>;
  readonly handler: ReturnType<typeof handlerOf>;
}

/** What only the AI SDK and a UI read. `toTools` hands these on as they are. */
const PASSED_ON = [
  'type',
  'metadata',
  '_meta',
  'contextSchema',
  'deferLoading',
  'onInputStart',
  'onInputDelta',
];

/** Makes a contract and a handler of each tool. One error names all the tools that cannot have them. */
export async function toContracts(tools: ToolSet, options: ContractOptions): Promise<Adoption[]> {
  const adopted: Adoption[] = [];
  const problems: string[] = [];
  for (const [name, tool] of Object.entries(tools)) {
    try {
      adopted.push({ contract: await toContract(name, tool, options), handler: handlerOf(name, tool) });
    } catch (error) {
      problems.push(`${JSON.stringify(name)}: ${(error as Error).message}`);
    }
  }
  refuseAll(problems);
  return adopted;
}

/** Throws if a name is taken, which would stop registration halfway or make every later `toTools` throw. */
export function checkNamesAreFree(adopted: readonly Adoption[], registry: Registry): void {
  const tools = [...registry.handlers.keys()].filter((contract) => !whyNoTool(contract));
  const owners = new Map(tools.map((contract) => [toolNameOf(contract), contract]));
  const problems: string[] = [];
  for (const { contract } of adopted) {
    const owner = registry.named(contract.name) ?? owners.get(toolNameOf(contract));
    if (owner) {
      problems.push(
        `${JSON.stringify(contract.name)}: Its name is taken by ${JSON.stringify(owner.name)}. Give it another key in the record. To adopt tools again, put them in a group and dispose of it first.`,
      );
    }
    owners.set(toolNameOf(contract), contract);
  }
  refuseAll(problems);
}

function refuseAll(problems: readonly string[]): void {
  if (problems.length > 0) throw new TypeError(`adoptTools adopted nothing.\n${problems.join('\n')}`);
}

async function toContract(
  name: string,
  tool: SdkTool,
  options: ContractOptions,
): Promise<Adoption['contract']> {
  if (typeof tool?.execute !== 'function' || tool.type === 'provider') {
    const reason = tool?.type === 'provider' ? 'Its provider defines it' : 'It has no execute function';
    throw new TypeError(
      `${reason}. Leave it out, and pass it to the AI SDK beside the others: { ...toTools(mediator), tool }.`,
    );
  }
  const definition = {
    name,
    // A contract needs a description to be a tool.
    description:
      (typeof tool.description === 'string' && tool.description.trim() && tool.description) || name,
    input: await toInputSchema(tool.inputSchema),
    tool: {
      ...toolOptionsOf(tool, options.readOnly?.includes(name) ?? false),
      trusted: own(options.trusted, name),
    },
    approval: approvalOf(name, tool, options),
    [ADOPTED]: keptOf(name, tool),
  };
  const contract = define<Adoption['contract']>(isStreaming(tool) ? 'stream' : 'request', definition);
  // An input that JSON cannot carry throws now, and not from the first request's `toTools`.
  argumentsShape(contract);
  checkPaths(contract);
  return contract;
}

/** An MCP server's hints are its own claims, so only the one that asks for more care is believed. */
function toolOptionsOf(tool: SdkTool, readOnly: boolean): ToolOptions {
  const hints = tool.metadata?.annotations as { destructiveHint?: boolean } | undefined;
  return {
    title: tool.title,
    examples: tool.inputExamples?.map(({ input }) => input),
    providerOptions: tool.providerOptions,
    readOnly,
    destructive: !readOnly && hints?.destructiveHint === true ? true : undefined,
  };
}

function own<Value>(byName: Readonly<Record<string, Value>> | undefined, name: string): Value | undefined {
  return byName && Object.hasOwn(byName, name) ? byName[name] : undefined;
}

function approvalOf(
  name: string,
  { needsApproval }: SdkTool,
  options: ContractOptions,
): Contract['approval'] {
  const unlessKnown = own(options.unlessKnown, name);
  if (unlessKnown && needsApproval)
    throw new TypeError('It has needsApproval, which unlessKnown would waive. Remove one of the two.');
  if (unlessKnown) return { unlessKnown };
  const added = Array.isArray(options.approval) ? options.approval.includes(name) : options.approval;
  if (added === true || needsApproval === true) return true;
  const rule = typeof added === 'function' ? added : undefined;
  if (!needsApproval) return rule;
  return async (input: never, ctx: Context) =>
    (await ownRuleAsks(needsApproval, input, ctx)) || (!!rule && (await rule(input, ctx as never)) !== false);
}

function keptOf(name: string, tool: SdkTool): Adopted {
  const { toModelOutput } = tool;
  const isPassedOn = ([key, value]: [string, unknown]): boolean =>
    PASSED_ON.includes(key) ||
    (key === 'description' && typeof value === 'function') ||
    // A program in code mode gets the model's copy, which this schema would not describe.
    (key === 'outputSchema' && !toModelOutput);
  return {
    name: acceptedName(name),
    toModel:
      toModelOutput && (async (call) => fromModelOutput(await toModelOutput.call(tool, call as never))),
    fields: Object.fromEntries(Object.entries(tool).filter(isPassedOn)),
  };
}
