import type { HandledContract } from '../core/contracts/contract.js';
import { defineRequest } from '../core/contracts/define.js';
import type { Schema } from '../core/contracts/schema.js';
import { checkFields } from '../core/setup/check-options.js';
import { annotation, resolve } from '../schema/shape/shape.js';
import { type Advertised, advertise } from '../schema/tool-schema.js';
import { dialects } from '../schema/write/dialects.js';
import { type Placeholder, placeholdersOf } from './route-url.js';

/** One screen of an application. */
export interface Screen {
  /** A path such as `/orders/:id`. Parameters that it does not name go in the query. */
  readonly route: string;
  /** When to open it. */
  readonly description: string;
  /** An object schema. */
  readonly params?: Schema;
}

/** An application's screens, by name. */
export type Screens = Readonly<Record<string, Screen>>;

/** A screen that has been checked, with what a model is told of it. */
interface DescribedScreen extends Screen {
  /** Never handled. It lets the screen be searched for as a tool is. */
  readonly contract: HandledContract;
  readonly text: string;
}

/** Checks a screen and describes it. A mistake throws, naming the screen. */
export function readScreen(name: string, screen: Screen): DescribedScreen {
  try {
    checkFields(name, screen, { route: true, description: true, params: true });
    const { route, description, params } = screen;
    if (!description?.trim()) throw new TypeError('it needs a description that says when to open it');
    const placeholders = placeholdersOf(route);
    const contract = defineRequest({ name, description, input: params, tool: { tags: [route] } });
    const advertised = advertise(contract, dialects.portable);
    checkParams(advertised, placeholders);
    // Text, not JSON: Gemini takes a `$ref` key in a tool's result for a reference to a file.
    const schema = params ? `\n  ${JSON.stringify(advertised.schema)}` : '';
    return { ...screen, contract, text: `- ${name} (${route}): ${description}${schema}` };
  } catch (cause) {
    throw new TypeError(`The screen "${name}": ${(cause as Error).message.replace(/\.$/, '')}.`, { cause });
  }
}

/** Throws unless the params can fill each placeholder of the route. */
function checkParams({ shape, form }: Advertised, placeholders: readonly Placeholder[]): void {
  const params = resolve(shape);
  if (form === 'wrapped' || params.kind !== 'object')
    throw new TypeError('its params must be an object schema');
  for (const { name, isOptional } of placeholders) {
    const field = params.fields.get(name);
    if (!field) throw new TypeError(`its route has :${name}, so its params need a field "${name}"`);
    if (!isOptional && !field.required && annotation(field.shape, 'default') === undefined)
      throw new TypeError(`"${name}" is optional, so give it a default or write :${name}? in the route`);
  }
}
