import { MediatorError } from '../../core/contracts/errors.js';
import type { Binding } from '../wire/binding.js';
import { bySpecificity, matchPath } from '../wire/path-template.js';
import { HttpError, problemResponse } from '../wire/problem.js';
import { groupByKey } from '../wire/read-parameter.js';

/** A request, with what routing has found out about it. */
export interface RoutedRequest {
  readonly request: Request;
  readonly binding: Binding;
  /** The text of each placeholder in the path. */
  readonly placeholders: ReadonlyMap<string, string>;
  /** The parameters that are meant as input. Undefined if the URL has no query. */
  readonly query: URLSearchParams | undefined;
}

type Match = Pick<RoutedRequest, 'binding' | 'placeholders'>;

/** Makes the function that finds a request's contract, or else answers with a 404 or a 405. */
export function createRouter(
  bindings: readonly Binding[],
  { basePath, ignoreQuery }: { readonly basePath: string; readonly ignoreQuery: readonly string[] },
): (request: Request) => RoutedRequest | Response {
  const prefix = new URL(`http://host/${basePath.replace(/^\//, '')}`).pathname.replace(/\/$/, '');
  const sorted = bindings.toSorted((a, b) => bySpecificity(a.segments, b.segments));
  const byMethod = groupByKey<string, Binding>(sorted.map((binding) => [binding.method, binding]));
  byMethod.set('HEAD', [...(byMethod.get('HEAD') ?? []), ...(byMethod.get('GET') ?? [])]);

  function find(method: string, path: string): Match | undefined {
    for (const binding of byMethod.get(method) ?? []) {
      const placeholders = matchPath(binding.segments, path);
      if (placeholders) return { binding, placeholders };
    }
    return undefined;
  }

  // A path with no placeholder is then found at once, however many routes there are.
  const fixed = new Map<string, Map<string, Match | undefined>>();
  for (const { method, path } of bindings.filter(({ path }) => !path.includes('{')))
    fixed.set(method, (fixed.get(method) ?? new Map()).set(path, find(method, path)));

  function queryOf({ search }: URL, { fixedQuery }: Binding): URLSearchParams | undefined {
    if (!search) return undefined;
    const query = new URLSearchParams(search);
    for (const name of [...ignoreQuery, ...new URLSearchParams(fixedQuery).keys()]) query.delete(name);
    return query;
  }

  return (request) => {
    const url = new URL(request.url);
    const { pathname } = url;
    const path = pathname.slice(prefix.length) || '/';
    if (!pathname.startsWith(prefix) || !path.startsWith('/')) return noRoute([]);
    const { method } = request;
    const match = fixed.get(method)?.get(path) ?? find(method, path);
    if (!match) return noRoute(sorted.filter(({ segments }) => matchPath(segments, path)));
    const { binding, placeholders } = match;
    return { request, binding, placeholders, query: queryOf(url, binding) };
  };
}

function noRoute(atSamePath: readonly Binding[]): Response {
  const allow = [...new Set(atSamePath.map(({ method }) => method))].join(', ');
  if (!allow) return problemResponse(new MediatorError('not_found', 'Nothing is served at this path.'));
  return problemResponse(new HttpError(405, 'rejected', `This path takes only ${allow}.`), { allow });
}
