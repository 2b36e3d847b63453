import * as z from 'zod/v4';
import type { Context } from '../core/contracts/context.js';
import type { Contract } from '../core/contracts/contract.js';
import { defineCommand, defineRequest } from '../core/contracts/define.js';
import type { Group, HandleOptions, Mediator } from '../core/mediator.js';
import { checkFields, checkFunction } from '../core/setup/check-options.js';
import { createToolIndex } from '../tools/search/tool-index.js';
import { type Destination, destinationSchema, type OpenScreenInput } from './destination.js';
import { readScreen, type Screens } from './screen.js';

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
    z.ZodType<Destination<All>, OpenScreenInput<All>>,
    undefined,
    'OpenScreen'
  >;
  /** Every screen, for a system prompt. It saves the model a call to `ListScreens`. */
  readonly prompt: string;
}

const MAX_SCREENS_FOUND = 10;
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
  const byName = new Map(
    Object.entries(screens ?? {}).map(([name, screen]) => [name, readScreen(name, screen)]),
  );
  if (byName.size === 0) throw new TypeError('createRoutes needs screens: { home: { route, description } }.');
  const index = createToolIndex([...byName.values()].map(({ contract }) => contract));
  const describe = (names: readonly string[]): string =>
    [HEADING, ...names.map((name) => byName.get(name)?.text)].join('\n');
  const prompt = describe([...byName.keys()]);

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
    input: destinationSchema(byName),
    tool: { destructive: false, tags: ['navigate', 'go', 'show', 'page', 'route'] },
    approval: approval as boolean | undefined,
  });
  mediator.handle(OpenScreen, navigate as () => unknown, handleOptions);
  mediator.handle(ListScreens, ({ query = '' }) => {
    const found = index.search(query, MAX_SCREENS_FOUND).map(({ name }) => name);
    return found.length > 0 ? describe(found) : prompt;
  });
  return { ListScreens, OpenScreen, prompt };
}
