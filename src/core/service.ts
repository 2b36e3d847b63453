import type { Context } from './contracts/context.js';
import type { Contract, HandledContract, HandlerResults } from './contracts/contract.js';
import { type Definition, define, type MaybeSchema } from './contracts/define.js';
import type { Accepted, Json, Parsed } from './contracts/schema.js';
import type { Group, HandleOptions, Mediator } from './mediator.js';

type Kind = HandledContract['kind'];
type AnyMethod = (...args: never) => unknown;
type MethodName<Instance> = {
  [Name in keyof Instance]-?: Instance[Name] extends AnyMethod ? Name : never;
}[keyof Instance] &
  string;

/** What a method is called with when its definition has no `args`. */
type DefaultArguments<Input> = undefined extends Input
  ? [options: { signal: AbortSignal }]
  : [input: Parsed<Input, never>, options: { signal: AbortSignal }];

/** Named for the compiler's message, which says that `args` is required in this type. */
interface InputThatDoesNotFitTheMethod {
  readonly args: unknown;
}

/** `unknown` if the method matches the schemas. Otherwise extra required fields, which cause a compile error. */
type Fits<K extends Kind, Method, Input, Output> = (Method extends (
  ...args: DefaultArguments<Input>
) => unknown
  ? unknown
  : InputThatDoesNotFitTheMethod) &
  (Method extends (...args: never) => HandlerResults<Accepted<Output, unknown>>[K]
    ? unknown
    : { readonly output: "The method's result must fit the output schema" });

/** The result as `tool.toModel` and `tool.files` get it. */
type Result<K extends Kind, Output> = K extends 'stream'
  ? Json<Parsed<Output, unknown>>[]
  : Json<Parsed<Output, unknown>>;

/** Describes one method as a contract, handles that contract by calling the method, and returns it. */
type Expose<K extends Kind, Instance, Services> = <
  Method extends MethodName<Instance>,
  Name extends string = Method,
  Input extends MaybeSchema = undefined,
  Output extends MaybeSchema = undefined,
  ToolName extends string = Name,
>(
  method: Method,
  definition: Omit<Definition<Name, ToolName, Input, Result<K, Output>>, 'name'> & {
    /** The contract's name. Default: the method's. */
    readonly name?: Name;
    readonly output?: K extends 'command' ? never : Output;
    /** The method's arguments. Default: `(input, { signal })`, or `({ signal })` when there is no input. */
    readonly args?: NoInfer<
      (
        input: Parsed<Input, undefined>,
        ctx: Context<Parsed<Input, undefined>, Services>,
      ) => Readonly<Parameters<Extract<Instance[Method], AnyMethod>>>
    >;
  } & NoInfer<Fits<K, Instance[Method], Input, Output>>,
  options?: NoInfer<HandleOptions<Parsed<Input, undefined>, Services>>,
) => NoInfer<Contract<K, Input, Output, ToolName>>;

/** An existing object whose methods can be exposed one by one. The rest stay hidden. */
export interface Service<Instance, Services = unknown> {
  /** Exposes a method whose result the caller gets. */
  readonly exposeRequest: Expose<'request', Instance, Services>;
  /** Exposes a method whose result is dropped. */
  readonly exposeCommand: Expose<'command', Instance, Services>;
  /** Exposes a method that returns an iterable or an async iterable. */
  readonly exposeStream: Expose<'stream', Instance, Services>;
}

interface MethodDefinition extends Partial<Pick<Contract, 'name' | 'input'>> {
  readonly args?: (input: unknown, ctx: Context) => readonly unknown[];
}

/**
 * Serves chosen methods of an object through a mediator or one of its groups. Give the object, or a
 * function that finds it for each call, such as `(ctx) => ctx.services.orders`.
 */
export function createService<Instance extends object, Services>(
  mediator: Mediator<Services> | Group<Services>,
  instance: Instance | ((ctx: Context<unknown, Services>) => Instance | PromiseLike<Instance>),
): Service<Instance, Services> {
  const expose =
    (kind: Kind) =>
    (method: string, { args, name = method, ...definition }: MethodDefinition, options?: HandleOptions) => {
      const contract = define<HandledContract>(kind, { ...definition, name });
      const methodOf = (owner: unknown): AnyMethod => {
        const found = (owner as Record<string, unknown> | undefined)?.[method];
        if (typeof found !== 'function')
          throw new TypeError(`${name}: the service has no method "${method}".`);
        return found as AnyMethod;
      };
      if (typeof instance !== 'function') methodOf(instance);

      async function handler(input: unknown, ctx: Context<unknown, Services>): Promise<unknown> {
        const owner = typeof instance === 'function' ? await instance(ctx) : instance;
        // A plain object, not `ctx`: the method may spread it, or hand it on to `fetch`.
        const given = args?.(input, ctx) ?? [...(contract.input ? [input] : []), { signal: ctx.signal }];
        return Reflect.apply(methodOf(owner), owner, given);
      }
      mediator.handle(contract, handler, options);
      return contract;
    };
  // The generic signatures are for callers. Inside, values are `unknown` and the schemas validate them.
  return {
    exposeRequest: expose('request'),
    exposeCommand: expose('command'),
    exposeStream: expose('stream'),
  } as unknown as Service<Instance, Services>;
}
