import type { Mediator } from '../core/mediator.js';
import { checkFields, type Rule } from '../core/setup/check-options.js';
import { BOOLEAN, STORE, TEXT } from '../core/setup/option-rules.js';
import type { Store } from '../stores/store.js';
import { alwaysInMemory } from '../tools/approval/always-approved.js';
import { ResultLog } from '../tools/known/result-log.js';
import { limit, TOOLS_OPTIONS, type ToolsOptions } from '../tools/options.js';
import { repairName } from '../tools/repair/repair-name.js';
import { alwaysApproved } from '../tools/session/always-approved.js';
import { Toolbox } from '../tools/toolbox.js';
import {
  type FunctionCallOptions,
  type FunctionResult,
  FunctionRunner,
  noSuchTool,
} from './function-runner.js';

/** Options of `toFunctions`. A contract that needs approval runs only if `approve` says yes. */
export interface ToFunctionsOptions extends ToolsOptions {
  /** The chat's id: `ctx.origin.session`, and the name under which `always` answers are kept. */
  readonly session?: string | undefined;
  /** Where a session's `always` answers are kept. Default: this process's memory. */
  readonly store?: Store | undefined;
  /** How many calls these functions take between them. Later ones are refused. */
  readonly maxCalls?: number | undefined;
  /** Runs calls with effects in the order in which they are made, and has a read wait for those before it. */
  readonly sequential?: boolean | undefined;
}

/** A tool as a plain object, for any model client. */
export interface ToolFunction {
  readonly name: string;
  readonly description: string;
  /** The JSON Schema of its arguments. */
  readonly parameters: { type: 'object'; [keyword: string]: unknown };
  /** Whether `parameters` suits the provider's strict mode. It depends on the `dialect` option. */
  readonly strict: boolean;
  /** Runs a model's call, given its arguments as an object or as JSON text. Only an abort rejects. */
  call(args: unknown, options?: FunctionCallOptions): Promise<FunctionResult>;
}

/** The functions to offer a model, with a way to run whichever it names. */
export interface ToolFunctions extends Array<ToolFunction> {
  /** Runs the function of this name, repairing the name if need be. An unknown name is a failure to show the model. */
  call(name: string, args: unknown, options?: FunctionCallOptions): Promise<FunctionResult>;
}

const RULES: Record<keyof ToFunctionsOptions, Rule> = {
  ...TOOLS_OPTIONS,
  caller: true,
  session: TEXT,
  store: STORE,
  maxCalls: /* @__PURE__ */ limit(0),
  sequential: BOOLEAN,
};

/**
 * A mediator's described contracts as plain functions, for model clients and frameworks other than the AI SDK.
 * Call it for each request, with that request's `caller`.
 */
export function toFunctions(mediator: Mediator, options: ToFunctionsOptions = {}): ToolFunctions {
  checkFields('toFunctions', options, RULES);
  const toolbox = new Toolbox(mediator, options);
  const tools = toolbox.list().filter(({ isOffered }) => isOffered);
  toolbox.checkCount(tools.length);
  const { session, caller, store } = options;
  const runner = new FunctionRunner({
    ...options,
    always: session ? alwaysApproved({ session, caller, store }) : alwaysInMemory(),
    results: toolbox.catalog.needsEvidence ? new ResultLog() : undefined,
  });

  const functions = tools.map(
    (tool): ToolFunction => ({
      name: tool.name,
      description: tool.contract.description ?? '',
      // A copy, because some frameworks write into the schema that they are given.
      parameters: structuredClone(tool.advertised.schema) as ToolFunction['parameters'],
      strict: tool.advertised.dialect.strict ?? false,
      call: (args, callOptions) => runner.run({ tool, args, isRenamed: false }, callOptions),
    }),
  );

  const names = tools.map(({ name }) => name);
  const repairs = options.repair ?? true;
  const call: ToolFunctions['call'] = async (sent, args, callOptions) => {
    const name = repairs ? repairName(String(sent), names, (each) => toolbox.catalog.has(each)) : sent;
    const tool = tools.find((each) => each.name === name);
    return tool ? runner.run({ tool, args, isRenamed: name !== sent }, callOptions) : noSuchTool(sent, names);
  };
  return Object.defineProperty(functions, 'call', { value: call }) as ToolFunctions;
}
