import { checkFields, type Rule, type Rules } from '../setup/check-options.js';
import { isRecord } from '../setup/is-record.js';
import { BOOLEAN, FUNCTION, STRINGS } from '../setup/option-rules.js';
import type { Context } from './context.js';
import type { Contract, InputOf, Kind, ToolOptions } from './contract.js';
import { type FieldPath, isPathList } from './field-path.js';
import type { HttpOptions } from './http-options.js';
import type { Accepted, Json, Parsed, Schema } from './schema.js';

/** `input` and `output` are both optional. */
export type MaybeSchema = Schema | undefined;

interface EventDefinition<Input> {
  /** Unique in a mediator. */
  readonly name: string;
  /** What it does. With a description, a handled request, command or stream is a tool. */
  readonly description?: string;
  readonly input?: Input;
}

/** An interface, so that the compiler lists an input's paths only for a contract that names some. */
interface UnlessKnownIn<Value> {
  readonly unlessKnown: readonly FieldPath<Value>[];
}

/** What requests, commands and streams are all described by. */
export interface Definition<Name extends string, ToolName extends string, Input, Result>
  extends EventDefinition<Input> {
  readonly name: Name;
  /** `false` hides a described contract from models. */
  readonly tool?: false | ToolOptions<ToolName, NoInfer<Accepted<Input, undefined>>, NoInfer<Result>>;
  /** Whether a call that comes from a model needs a person's yes. */
  readonly approval?:
    | boolean
    | UnlessKnownIn<NoInfer<Accepted<Input, undefined>>>
    | ((
        input: NoInfer<Parsed<Input, undefined>>,
        ctx: Context<NoInfer<Parsed<Input, undefined>>>,
      ) => boolean | Promise<boolean>);
  readonly http?: HttpOptions;
}

type Accepts<Event extends Contract, Result> = [Result] extends [InputOf<Event>]
  ? unknown
  : "The event's input must accept the request's output";

/** Describes an operation that has one handler and a result. */
export function defineRequest<
  Name extends string,
  Input extends MaybeSchema = undefined,
  Output extends MaybeSchema = undefined,
  ToolName extends string = Name,
  Event extends Contract<'event'> = Contract<'event'>,
>(
  definition: Definition<Name, ToolName, Input, Json<Parsed<Output, unknown>>> & {
    readonly output?: Output;
    /** An event that the result is published as, before the request returns. */
    readonly publishes?: Event & NoInfer<Accepts<Event, Parsed<Output, never>>>;
  },
): NoInfer<Contract<'request', Input, Output, ToolName>> {
  return define('request', definition);
}

/** Describes an operation that has one handler and no result. To return a value, use `defineRequest`. */
export function defineCommand<
  Name extends string,
  Input extends MaybeSchema = undefined,
  ToolName extends string = Name,
>(
  definition: Definition<Name, ToolName, Input, unknown>,
): NoInfer<Contract<'command', Input, undefined, ToolName>> {
  return define('command', definition);
}

/** Describes something that has happened, for any number of listeners. An event is never a tool. */
export function defineEvent<Input extends MaybeSchema = undefined>(
  definition: EventDefinition<Input>,
): NoInfer<Contract<'event', Input, undefined>> {
  return define('event', definition);
}

/** Describes an operation whose one handler yields many items. `output` describes one item. */
export function defineStream<
  Name extends string,
  Input extends MaybeSchema = undefined,
  Output extends MaybeSchema = undefined,
  ToolName extends string = Name,
>(
  definition: Definition<Name, ToolName, Input, Json<Parsed<Output, unknown>>[]> & {
    readonly output?: Output;
  },
): NoInfer<Contract<'stream', Input, Output, ToolName>> {
  return define('stream', definition);
}

const SCHEMA: Rule = [
  (schema: Schema | null) => schema?.['~standard']?.vendor === 'zod',
  'a Zod schema, such as z.object({ … }) or fromJsonSchema(…)',
];

const STRING: Rule = [(value) => typeof value === 'string', 'a string'];

const TOOL_OPTIONS: Record<keyof ToolOptions, Rule> = {
  name: STRING,
  title: STRING,
  examples: [Array.isArray, 'an array of inputs'],
  tags: STRINGS,
  readOnly: BOOLEAN,
  destructive: BOOLEAN,
  trusted: [
    (given) => typeof given === 'boolean' || isPathList(given),
    "a boolean, or fields such as ['ownerId']",
  ],
  providerOptions: [
    (options: unknown) => isRecord(options) && Object.values(options).every(isRecord),
    'an object for each provider, such as { anthropic: { … } }',
  ],
  toModel: FUNCTION,
  files: FUNCTION,
};

function isApprovalRule(rule: unknown): boolean {
  if (!isRecord(rule)) return typeof rule === 'boolean' || typeof rule === 'function';
  return Object.keys(rule).length === 1 && isPathList(rule.unlessKnown);
}

function rulesFor(kind: Kind): Rules {
  const event: Rules = { name: true, description: true, input: SCHEMA };
  const command: Rules = {
    ...event,
    tool: [(tool) => typeof tool === 'boolean' || isRecord(tool), 'false or an object of options'],
    approval: [isApprovalRule, "a boolean or a function, or { unlessKnown: ['field'] }"],
    http: true,
  };
  const stream: Rules = { ...command, output: SCHEMA };
  const request: Rules = {
    ...stream,
    publishes: [(given: Contract | null) => given?.kind === 'event', 'made by defineEvent'],
  };
  return { event, command, stream, request }[kind];
}

/** Checks and freezes a definition, whose types its caller has checked. */
export function define<C>(kind: Kind, definition: { readonly name: string }): C {
  // `kind` comes along when one contract is spread into another.
  const contract: Record<string, unknown> = { ...definition, kind: undefined };
  const { name } = contract;
  if (typeof name !== 'string' || !name.trim()) throw new TypeError(`A ${kind} needs a name.`);
  checkFields(name, contract, rulesFor(kind));
  if (typeof contract.tool === 'object')
    checkFields(`${name}'s tool options`, contract.tool as object, TOOL_OPTIONS);
  for (const field of ['tool', 'http']) {
    if (contract[field]) contract[field] = Object.freeze({ ...contract[field] });
  }
  return Object.freeze({ ...contract, kind }) as C;
}
