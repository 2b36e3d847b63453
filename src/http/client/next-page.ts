import { portableKey } from '../../schema/shape/portable-names.js';
import { groupAt, pairsByField } from '../wire/field-groups.js';
import { groupByKey, readPairs } from '../wire/read-parameter.js';
import { addressForModel, MAX_ADDRESS_CHARS } from './address-for-model.js';
import type { Reply } from './read-response.js';

/** One link of a `Link` header: its target, and its parameters up to the next link. */
const LINK = /<([^<>]*)>([^<]*)/g;
const RELATION = /;\s*rel\s*=\s*(?:["']([^"']*)|([\w-]+))/i;
/** Sentry links to a next page from the last one too, and marks that link. */
const NO_RESULTS = /;\s*results="?false/i;
/** Headers that some APIs send in place of `Link`, such as `X-Next-Page` and `x-ms-continuation`. */
const NEXT_PAGE_HEADER = /(?:^|-)(?:next-?(?:page|cursor|link|token)|continuation)(?:-?token)?$/;

/** Tells a model that a result is one page of several, and how to get the next. Undefined on the last page. */
export function nextPageNote(reply: Reply): string | undefined {
  const target = nextLink(reply.response.headers);
  if (target === undefined) return nextPageHeaderNote(reply);
  const changes = URL.canParse(target, reply.url.href) && changedArguments(new URL(target, reply.url), reply);
  if (changes) {
    return `There are more results. For the next page, call again with the same arguments and ${changes}.`;
  }
  const address = addressForModel(reply, target);
  return address ? `There are more results. The next page is at ${address}` : 'There are more results.';
}

function nextLink(headers: Headers): string | undefined {
  for (const [, target, parameters = ''] of headers.get('link')?.matchAll(LINK) ?? []) {
    if (NO_RESULTS.test(parameters)) continue;
    const [, quoted, bare] = RELATION.exec(parameters) ?? [];
    if ((quoted ?? bare ?? '').toLowerCase().split(/\s+/).includes('next')) return target;
  }
  return undefined;
}

/** The arguments that differ in the next page's query, as JSON. Undefined if one has no field in the input. */
function changedArguments(next: URL, { binding, request, redactError }: Reply): string | undefined {
  const sent = groupByKey(request.url.searchParams);
  const changedNames = new Set<string>();
  for (const [name, texts] of groupByKey(next.searchParams)) {
    if (String(texts) !== String(sent.get(name))) changedNames.add(name);
  }
  const changed = [...pairsByField(groupAt(binding, 'query'), next.searchParams)].filter(([, pairs]) =>
    pairs.some(([name]) => changedNames.has(name) || changedNames.has(`${name}[]`)),
  );
  if (changed.length === 0 || changed.some(([field]) => !binding.fields.includes(field))) return undefined;
  const entries = changed.map(([field, pairs]) => [portableKey(field.key), readPairs(field, pairs)]);
  const json = JSON.stringify(Object.fromEntries(entries));
  return json.length <= MAX_ADDRESS_CHARS ? redactError(json) : undefined;
}

function nextPageHeaderNote({ response, redactError }: Reply): string | undefined {
  for (const [name, value] of response.headers) {
    // On the last page, some servers send the header with nothing in it.
    if (!NEXT_PAGE_HEADER.test(name) || /^(|0|null|none|false)$/i.test(value)) continue;
    if (name.length + value.length > MAX_ADDRESS_CHARS) return 'There are more results.';
    return `There are more results. The reply's ${name} header is ${JSON.stringify(redactError(value))}.`;
  }
  return undefined;
}
