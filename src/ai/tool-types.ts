import type { Tool as SdkTool } from 'ai';
import type { HandledContract, InputOf, OutputOf } from '../core/contracts/contract.js';
import type { Json } from '../core/contracts/schema.js';

type Separator = '.' | '-' | ' ' | '/' | ':';

type Underscored<Name extends string> = Name extends `${string}${Separator}${string}`
  ? Name extends `${infer First}${infer Rest}`
    ? `${First extends Separator ? '_' : First}${Underscored<Rest>}`
    : Name
  : Name;

/** The name under which a contract is a tool. */
export type ToolNameOf<C extends HandledContract> = Underscored<
  NonNullable<Extract<C['tool'], object>['name']>
>;

type IsOneObject<Value, Whole = Value> = Value extends readonly unknown[]
  ? false
  : Value extends object
    ? [Whole] extends [Value]
      ? true
      : false
    : false;

/** Providers take only an object, so any other input travels under `input`. */
type ArgumentsOf<Input> = unknown extends Input
  ? unknown
  : [Input] extends [undefined]
    ? Record<string, never>
    : IsOneObject<Exclude<Input, undefined>> extends true
      ? Exclude<Input, undefined>
      : { input: Input };

type ResultOf<C extends HandledContract> = {
  request: Json<OutputOf<C>>;
  stream: Json<OutputOf<C>>[];
  command: string;
}[C['kind']];

type Settings =
  | 'title'
  | 'strict'
  | 'inputSchema'
  | 'outputSchema'
  | 'inputExamples'
  | 'providerOptions'
  | 'needsApproval'
  | 'toModelOutput'
  | 'onInputStart'
  | 'onInputDelta'
  | 'onInputAvailable';

/** An AI SDK tool. As an interface it has a name in a declaration file, which the SDK's own union loses. */
export interface TypedTool<Input, Output> extends Pick<SdkTool<Input, Output>, Settings> {
  description?: string;
  deferLoading?: boolean;
  execute: NonNullable<SdkTool<Input, Output>['execute']>;
}

/** The AI SDK tool that a contract becomes. Its input and output are what JSON makes of the contract's. */
export interface ToolOf<C extends HandledContract>
  extends TypedTool<ArgumentsOf<Json<InputOf<C>>>, ResultOf<C>> {}

type SearchTool = TypedTool<{ query: string }, { tools: { name: string; description?: string }[] }>;

/** The name of the search tool that a `search` option adds. An option that may be absent adds none. */
export type SearchNameOf<Search> = undefined extends Search
  ? never
  : Search extends { readonly name: infer Name extends string }
    ? Name
    : Search extends false
      ? never
      : 'searchTools';

/** Tools by name, typed one by one when the contracts are known. `Search` is the search tool's name, if any. */
export type ToolsOf<C extends HandledContract, Search extends string = never> = {
  [Each in C | Search as Each extends HandledContract ? ToolNameOf<Each> : Each]: Each extends HandledContract
    ? ToolOf<Each>
    : SearchTool;
};

/** A tool that carries its name. */
export type NamedToolOf<C extends HandledContract, Search extends string = never> =
  | (C extends unknown ? ToolOf<C> & { readonly name: ToolNameOf<C> } : never)
  | (Search extends unknown ? SearchTool & { readonly name: Search } : never);
