import type { Context } from './context.js';
import type { FieldPath } from './field-path.js';
import type { HttpOptions } from './http-options.js';
import type { Accepted, Parsed, Schema } from './schema.js';

/** A request has a result, a command has none, an event has listeners and a stream has many items. */
export type Kind = 'request' | 'command' | 'event' | 'stream';

/** An image or another file for the model to look at. */
export interface ModelFile {
  /** The content, in base64. Bytes in a result arrive in this form. */
  readonly data: string;
  readonly mediaType: string;
  readonly filename?: string;
}

/** How a contract appears as a tool. */
export interface ToolOptions<Name extends string = string, Example = unknown, Result = never> {
  /** The tool's name, when it should differ from the contract's. */
  readonly name?: Name;
  /** A name for people, shown by user interfaces. */
  readonly title?: string;
  /** Inputs that show the model how to call it. */
  readonly examples?: readonly Example[];
  /** Words for filtering and for tool search. */
  readonly tags?: readonly string[];
  /** A hint that it changes nothing. */
  readonly readOnly?: boolean;
  /** A hint that it may destroy or overwrite something. */
  readonly destructive?: boolean;
  /** Vouches that no outsider wrote the result, or these fields of it. Their values are then known to `unlessKnown`. */
  readonly trusted?: boolean | readonly ([Result] extends [never] ? string : FieldPath<Result>)[];
  /** The AI SDK's options for this tool, by provider: `{ anthropic: { cacheControl: { type: 'ephemeral' } } }`. */
  readonly providerOptions?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  /** What the model reads in place of the result. It gets the result as JSON, as stored history has it. */
  readonly toModel?: (result: Result) => unknown;
  /** Images or files to send with the result. */
  readonly files?: (result: Result) => readonly ModelFile[];
}

/** Asks for approval unless the user wrote each value of these fields, or a trusted result held it. */
export interface UnlessKnown<Path extends string = string> {
  readonly unlessKnown: readonly Path[];
}

/** One operation, described once. Made by `defineRequest`, `defineCommand`, `defineEvent` or `defineStream`. */
export interface Contract<
  K extends Kind = Kind,
  Input extends Schema | undefined = Schema | undefined,
  Output extends Schema | undefined = Schema | undefined,
  ToolName extends string = string,
> {
  readonly kind: K;
  readonly name: string;
  readonly description?: string;
  readonly input: Input;
  readonly output: Output;
  readonly tool?: false | ToolOptions<ToolName>;
  readonly approval?: boolean | UnlessKnown | ((input: never, ctx: never) => boolean | Promise<boolean>);
  readonly http?: HttpOptions;
  readonly publishes?: Contract<'event'>;
}

/** A contract's `tool` options, which are empty if it has none or has `tool: false`. */
export function toolOptionsOf({ tool }: Contract): ToolOptions {
  return tool || {};
}

/** A contract that has exactly one handler: anything but an event. */
export type HandledContract = Contract<'request' | 'command' | 'stream'>;

/** What a caller passes to a contract. */
export type InputOf<C extends Contract> = Accepted<C['input'], undefined>;

/** What a caller gets from a request, or as each item of a stream. */
export type OutputOf<C extends Contract> = Parsed<C['output'], unknown>;

/** What handlers, listeners and middleware get: the input once its schema has parsed it. */
export type ParsedInputOf<C extends Contract> = Parsed<C['input'], undefined>;

/** What a handler of each kind of contract returns. */
export interface HandlerResults<Output> {
  request: Output | PromiseLike<Output>;
  stream: AsyncIterable<Output> | Iterable<Output> | PromiseLike<AsyncIterable<Output> | Iterable<Output>>;
  command: unknown;
  event: unknown;
}

/** The function that carries out a contract, or listens to an event. */
export type Handler<C extends Contract, Services = unknown> = (
  input: ParsedInputOf<C>,
  ctx: Context<ParsedInputOf<C>, Services>,
) => HandlerResults<Accepted<C['output'], unknown>>[C['kind']];
