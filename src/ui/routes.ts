import * as z from 'zod/v4';
import type { Context } from '../core/contracts/context.js';
import type { Contract, HandledContract } from '../core/contracts/contract.js';
import { defineCommand, defineRequest } from '../core/contracts/define.js';
import type { Accepted, Issue, Parsed, Schema } from '../core/contracts/schema.js';
import type { Group, HandleOptions, Mediator } from '../core/mediator.js';
import { checkFields, checkFunction } from '../core/setup/check-options.js';
import { toJson } from '../schema/json/to-json.js';
import { parseJson } from '../schema/parse-json.js';
import { annotation, resolve } from '../schema/shape/shape.js';
import { advertise } from '../schema/tool-schema.js';
import { dialects } from '../schema/write/dialects.js';
import { createToolIndex } from '../tools/search/tool-index.js';
import { placeholdersOf, toUrl } from './route-url.js';

/** One screen of an application. */
export interface Screen {
  /** A path such as `/orders/:id`. Parameters that it does not name go in the query. */
  readonly route: string;
  /** When to open it. */
  readonly description: string;
  /** An object schema. */
  readonly params?: Schema;
}

type Screens = Readonly<Record<string, Screen>>;
type ParamsOf<S> = S extends { readonly params: infer Params } ? Params : undefined;
type NoParams = Record<string, never>;

/** Where to go. Testing `screen` narrows `params`. */
export type Destination<All extends Screens = Screens> = {
  [Name in keyof All & string]: {
    readonly screen: Name;
    readonly params: Parsed<ParamsOf<All[Name]>, NoParams>;
    /** The route with its parameters encoded in it. */
    readonly url: string;
  };
}[keyof All & string];

type WithParams<Params> = NoParams extends Params ? { params?: Params } : { params: Params };
type Opening<All extends Screens> = {
  [Name in keyof All & string]: { screen: Name } & WithParams<Accepted<ParamsOf<All[Name]>, NoParams>>;
}[keyof All & string];

/** Options of `createRoutes`. */
export interface RoutesOptions<All extends Screens, Services = unknown> {
  /** The screens, by name. */
  readonly screens: All;
  /** Hands a destination to your router. It is awaited, and may throw a `MediatorError` to refuse. */
  readonly navigate: NoInfer<(to: Destination<All>, ctx: Context<Destination<All>, Services>) => unknown>;
  /** Whether a model needs a person's yes to go there. */
  readonly approval?: boolean | NoInfer<(to: Destination<All>) => boolean | Promise<boolean>>;
}

/** An application's screens, as two handled contracts and as text. */
export interface Routes<All extends Screens = Screens> {
  readonly ListScreens: Contract<
    'request',
    z.ZodType<{ query?: string | undefined }, { query?: string | undefined }>,
    z.ZodType<string, string>,
    'ListScreens'
  >;
  readonly OpenScreen: Contract<
    'command',
    z.ZodType<Destination<All>, Opening<All>>,
    undefined,
    'OpenScreen'
  >;
  /** Every screen, for a system prompt. It saves the model a call to `ListScreens`. */
  readonly prompt: string;
}

/** A screen, with a contract that is never handled: it lets the screen be converted and searched as a tool is. */
interface Known extends Screen {
  readonly contract: HandledContract;
  readonly text: string;
}

const NO_PARAMS = /* @__PURE__ */ z.object({});
const HEADING = 'Screens that OpenScreen can open, each with the JSON Schema of its params:';

/**
 * Lets a model discover an application's screens and open one. However many there are, it adds two tools.
 * `handleOptions` are those of `OpenScreen`.
 */
export function createRoutes<const All extends Screens, Services>(
  mediator: Mediator<Services> | Group<Services>,
  options: RoutesOptions<All, Services>,
  handleOptions?: NoInfer<HandleOptions<Destination<All>, Services>>,
): Routes<All>;
export function createRoutes(
  mediator: Mediator | Group,
  options: RoutesOptions<Screens>,
  handleOptions?: object,
): unknown {
  checkFields('createRoutes', options, { screens: true, navigate: true, approval: true });
  const { screens, navigate, approval } = options;
  checkFunction('createRoutes: navigate', navigate);
  const known = new Map(Object.entries(screens ?? {}).map(([name, screen]) => [name, toKnown(name, screen)]));
  if (known.size === 0) throw new TypeError('createRoutes needs screens: { home: { route, description } }.');
  const index = createToolIndex([...known.values()].map(({ contract }) => contract));
  const describe = (names: readonly string[]): string =>
    [HEADING, ...names.map((name) => known.get(name)?.text)].join('\n');
  const prompt = describe([...known.keys()]);

  const ListScreens = defineRequest({
    name: 'ListScreens',
    description: "Lists the application's screens: when to open each, and the params that it takes",
    input: z.object({ query: z.string().optional().describe('Words to search by. Leave it out for all') }),
    output: z.string(),
    tool: { readOnly: true, tags: ['navigation', 'pages', 'routes'] },
  });
  const OpenScreen = defineCommand({
    name: 'OpenScreen',
    description: 'Takes the user to a screen of the application. ListScreens says what each is for',
    input: destinationSchema(known),
    tool: { destructive: false, tags: ['navigate', 'go', 'show', 'page', 'route'] },
    approval: approval as boolean | undefined,
  });
  mediator.handle(OpenScreen, navigate as () => unknown, handleOptions);
  mediator.handle(ListScreens, ({ query = '' }) => {
    const found = index.search(query, 10).map(({ name }) => name);
    return found.length > 0 ? describe(found) : prompt;
  });
  return { ListScreens, OpenScreen, prompt };
}

function toKnown(name: string, screen: Screen): Known {
  try {
    checkFields(name, screen, { route: true, description: true, params: true });
    const { route, description, params } = screen;
    if (!description?.trim()) throw new TypeError('it needs a description that says when to open it');
    const contract = defineRequest({ name, description, input: params, tool: { tags: [route] } });
    const { shape, schema, form } = advertise(contract, dialects.portable);
    const object = resolve(shape);
    if (form === 'wrapped' || object.kind !== 'object')
      throw new TypeError('its params must be an object schema');
    for (const { name: param, isOptional } of placeholdersOf(route)) {
      const field = object.fields.get(param);
      if (!field) throw new TypeError(`its route has :${param}, so its params need a field "${param}"`);
      if (!isOptional && !field.required && annotation(field.shape, 'default') === undefined)
        throw new TypeError(`"${param}" is optional, so give it a default or write :${param}? in the route`);
    }
    // Text, not JSON: Gemini takes a `$ref` key in a tool's result for a reference to a file.
    const text = `- ${name} (${route}): ${description}${params ? `\n  ${JSON.stringify(schema)}` : ''}`;
    return { ...screen, contract, text };
  } catch (cause) {
    throw new TypeError(`The screen "${name}": ${(cause as Error).message.replace(/\.$/, '')}.`, { cause });
  }
}

/** The whole destination is worked out as input, so that guards and approval see where it really leads. */
function destinationSchema(known: ReadonlyMap<string, Known>): Schema {
  return z
    .object({
      screen: z.enum([...known.keys()]),
      params: z.record(z.string(), z.unknown()).optional().describe("As that screen's schema asks"),
    })
    .transform(async ({ screen, params = {} }, ctx) => {
      const refuse = (issues: readonly Issue[]): never => {
        for (const { path, message } of issues)
          ctx.issues.push({ code: 'custom', path: ['params', ...path], message, input: undefined });
        return z.NEVER;
      };
      const { route, params: schema = NO_PARAMS } = known.get(screen) as Known;
      const parsed = await parseJson(schema, toJson(params), { repair: true, dialect: dialects.portable });
      if (!parsed.success) return refuse(parsed.error.issues);
      const { url, issues } = toUrl(route, toJson(parsed.data) as Record<string, unknown>);
      return issues.length > 0 ? refuse(issues) : { screen, params: parsed.data, url };
    });
}
