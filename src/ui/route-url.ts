import type { Issue } from '../core/contracts/schema.js';
import { asText } from '../schema/json/values.js';

/** `:id`, or `:id?` at the end of a segment. */
const PLACEHOLDER = /:([A-Za-z_]\w*)(\?$)?/g;
/** A path of this application, perhaps behind `#`. Browsers read `//` and `/\` as the start of a host. */
const LOCAL_PATH = /^#?\/(?!\/)(?!.*\/\/)[^\\\s]*$/;
/** Other routers' placeholders and wildcards, which would otherwise end up in the URL as text. */
const FOREIGN_SYNTAX = /[[\]{}()*$]/;
/** URL parsers resolve these segments however the dots are encoded, so they can only be refused. */
const EMPTY_OR_DOTS = /^(\.|%2e){0,2}$/i;

/** A part of a route that a parameter fills. */
export interface Placeholder {
  readonly name: string;
  readonly isOptional: boolean;
}

/** A route's placeholders. A route that cannot be filled safely throws. */
export function placeholdersOf(route: string): Placeholder[] {
  if (typeof route !== 'string' || !LOCAL_PATH.test(route) || FOREIGN_SYNTAX.test(route))
    throw new TypeError('its route must be a path such as /orders/:id, with :name? for an optional part');
  return route
    .split('/')
    .flatMap((segment) => [...segment.matchAll(PLACEHOLDER)])
    .map(([, name = '', mark]) => ({ name, isOptional: !!mark }));
}

/** Fills a route's placeholders from JSON parameters, and puts the other parameters in the query. */
export function toUrl(route: string, params: Record<string, unknown>): { url: string; issues: Issue[] } {
  const rest = new Map(Object.entries(params).filter(([, value]) => value !== null));
  const issues: Issue[] = [];
  const segments = route.split('/').flatMap((segment) => {
    const names: string[] = [];
    let isRequired = false;
    const filled = segment.replace(PLACEHOLDER, (_, name: string, mark) => {
      names.push(name);
      isRequired ||= !mark;
      rest.delete(name);
      return encodeURIComponent(asText(Object.hasOwn(params, name) ? (params[name] ?? '') : ''));
    });
    const isInPath = names.length > 0 && !/^[?#]/.test(segment);
    if (!isInPath || !EMPTY_OR_DOTS.test(filled.replace(/[?#].*/, ''))) return filled;
    if (filled || isRequired)
      issues.push({
        path: names.slice(0, 1),
        message: 'is part of a path, so it cannot be empty, "." or ".."',
      });
    return [];
  });
  const path = segments.length > 1 ? segments.join('/') : `${segments[0]}/`;
  const query = new URLSearchParams(
    [...rest].flatMap(([name, value]) => [value].flat().map((item) => [name, asText(item)])),
  ).toString();
  return { url: query ? `${path}${path.includes('?') ? '&' : '?'}${query}` : path, issues };
}
