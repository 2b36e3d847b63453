import * as z from 'zod/v4';
import type { Accepted, Issue, Parsed, Schema } from '../core/contracts/schema.js';
import { toJson } from '../schema/json/to-json.js';
import { parseJson } from '../schema/parse-json.js';
import { dialects } from '../schema/write/dialects.js';
import { toUrl } from './route-url.js';
import type { Screen, Screens } from './screen.js';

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

/** What a caller passes to `OpenScreen`. */
export type OpenScreenInput<All extends Screens> = {
  [Name in keyof All & string]: { screen: Name } & WithParams<Accepted<ParamsOf<All[Name]>, NoParams>>;
}[keyof All & string];

const NO_PARAMS = /* @__PURE__ */ z.object({});

/** The input schema of `OpenScreen`. It builds the URL while parsing, so that guards and approval see the real one. */
export function destinationSchema(screens: ReadonlyMap<string, Screen>): Schema {
  return z
    .object({
      screen: z.enum([...screens.keys()]),
      params: z.record(z.string(), z.unknown()).optional().describe("As that screen's schema asks"),
    })
    .transform(async ({ screen, params = {} }, ctx) => {
      const refuse = (issues: readonly Issue[]): never => {
        for (const { path, message } of issues)
          ctx.issues.push({ code: 'custom', path: ['params', ...path], message, input: undefined });
        return z.NEVER;
      };
      const { route, params: schema = NO_PARAMS } = screens.get(screen) as Screen;
      const parsed = await parseJson(schema, toJson(params), { repair: true, dialect: dialects.portable });
      if (!parsed.success) return refuse(parsed.error.issues);
      const { url, issues } = toUrl(route, toJson(parsed.data) as Record<string, unknown>);
      return issues.length > 0 ? refuse(issues) : { screen, params: parsed.data, url };
    });
}
