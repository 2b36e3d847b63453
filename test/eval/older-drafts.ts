// Rewrites a 2020-12 schema with the keywords of an older draft, so that it accepts the same values.

export const OLDER_DRAFTS = [7, 6, 4];

/** The first draft to have each keyword for which there is no older spelling. */
const SINCE = {
  contains: 6,
  propertyNames: 6,
  if: 7,
  minContains: 2019,
  maxContains: 2019,
  unevaluatedItems: 2019,
  unevaluatedProperties: 2019,
  $dynamicRef: 2020,
  $dynamicAnchor: 2020,
};
const HOLDS_SCHEMAS =
  /^((all|any|one)Of|not|if|then|else|items|prefixItems|contains|propertyNames|additionalProperties)$/;
const HOLDS_NAMED_SCHEMAS = /^(properties|patternProperties|dependentSchemas|\$defs)$/;

class NoOlderSpelling extends Error {}

/** The schema in an older draft, or undefined if that draft cannot say the same. */
export function toOlderDraft(schema, draft) {
  try {
    const older = rewrite(schema, draft);
    const $schema = `http://json-schema.org/draft-0${draft}/schema#`;
    return typeof older === 'object' ? { ...older, $schema } : older;
  } catch (error) {
    if (error instanceof NoOlderSpelling) return undefined;
    throw error;
  }
}

function rewrite(schema, draft) {
  if (Array.isArray(schema)) return schema.map((each) => rewrite(each, draft));
  if (typeof schema === 'boolean') return draft > 4 ? schema : schema ? {} : { not: {} };
  const node = {};
  for (const [keyword, value] of Object.entries(schema)) {
    if (SINCE[keyword] > draft || (draft < 7 && /^(then|else)$/.test(keyword))) throw new NoOlderSpelling();
    node[keyword] = HOLDS_SCHEMAS.test(keyword) ? rewrite(value, draft) : value;
    if (HOLDS_NAMED_SCHEMAS.test(keyword))
      node[keyword] = Object.fromEntries(
        Object.entries(value).map(([key, part]) => [key, rewrite(part, draft)]),
      );
  }
  return JSON.parse(JSON.stringify(draft > 4 ? toDraft7(node) : toDraft4(toDraft7(node))));
}

function toDraft7({
  $schema: _,
  $defs,
  $anchor,
  $ref,
  prefixItems,
  dependentRequired,
  dependentSchemas,
  ...node
}) {
  const older = { ...node, definitions: $defs };
  if ($anchor) older.$id = `${node.$id ?? ''}#${$anchor}`;
  if (prefixItems) Object.assign(older, { items: prefixItems, additionalItems: node.items });
  if (dependentRequired || dependentSchemas)
    older.dependencies = { ...dependentRequired, ...dependentSchemas };
  if ($ref === undefined) return older;
  const reference = {
    $ref: $ref.replaceAll('/$defs/', '/definitions/').replaceAll('/prefixItems/', '/items/'),
  };
  // These drafts ignore whatever stands beside a `$ref`.
  const isAlone = Object.values(older).every((value) => value === undefined);
  return isAlone ? reference : { ...older, allOf: [...(node.allOf ?? []), reference] };
}

function toDraft4({ $id, const: only, exclusiveMinimum, exclusiveMaximum, ...node }) {
  const extra = [
    only !== undefined && { enum: [only] },
    exclusiveMinimum !== undefined && { minimum: exclusiveMinimum, exclusiveMinimum: true },
    exclusiveMaximum !== undefined && { maximum: exclusiveMaximum, exclusiveMaximum: true },
  ].filter(Boolean);
  return { ...node, id: $id, ...(extra.length > 0 && { allOf: [...(node.allOf ?? []), ...extra] }) };
}
