import type { Context } from '../../core/contracts/context.js';
import { callOf } from '../../core/pipeline/call-context.js';
import type { Registry } from '../../core/pipeline/registry.js';
import type { Binding } from '../wire/binding.js';
import { invalidField } from '../wire/field-groups.js';
import { bySpecificity, matchPath, mayOverlap, parsePath, type Segment } from '../wire/path-template.js';

type Templates = readonly (readonly Segment[])[];

const BASE_URL = Symbol('baseUrl');

/** For each mediator, what `moreSpecificRoutes` has found since its routes last changed. */
const cache = new WeakMap<Registry, { readonly version: number; readonly found: Map<Binding, Templates> }>();

/** Labels a handler with the server that it calls, so that the contracts of one server can be compared. */
export function withBaseUrl<Handler extends object>(handler: Handler, baseUrl: URL): Handler {
  return Object.assign(handler, { [BASE_URL]: baseUrl.href });
}

/**
 * Refuses a path that the server would take for another contract's. With the id `all`, `DELETE /orders/{id}`
 * would become `DELETE /orders/all` and escape that contract's guards.
 */
export function refuseRouteConflict(ctx: Context, binding: Binding, path: string): void {
  const field = binding.fields.findLast((each) => each.in === 'path');
  if (!field) return;
  const { registry } = callOf(ctx).dispatcher;
  let cached = cache.get(registry);
  if (cached?.version !== registry.version) {
    cached = { version: registry.version, found: new Map() };
    cache.set(registry, cached);
  }
  const templates = cached.found.get(binding) ?? moreSpecificRoutes(registry, binding);
  cached.found.set(binding, templates);
  if (templates.some((template) => matchPath(template, path))) {
    throw invalidField(
      binding,
      field.key,
      "goes in the URL's path, where this value means another operation",
    );
  }
}

/** The paths on the same server that would win over this binding's for some value of its placeholders. */
function moreSpecificRoutes({ handlers }: Registry, { contract, method, segments }: Binding): Templates {
  const baseUrl = baseUrlOf(handlers.get(contract)?.handler);
  if (!baseUrl) return [];
  return [...handlers.values()]
    .filter((route) => route.contract.http?.method === method && baseUrlOf(route.handler) === baseUrl)
    .map((route) => parsePath(route.contract.http?.path.split('?')[0] ?? ''))
    .filter((other) => mayOverlap(other, segments) && bySpecificity(other, segments) < 0);
}

function baseUrlOf(handler: object | undefined): string | undefined {
  return (handler as { [BASE_URL]?: string } | undefined)?.[BASE_URL];
}
