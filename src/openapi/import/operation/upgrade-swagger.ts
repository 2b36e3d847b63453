import { upgradeFromTwoToThree } from '@scalar/openapi-upgrader/2.0-to-3.0';
import { CONTENT_TYPES } from '../../../http/wire/binding.js';
import { mediaTypeOf } from '../../../http/wire/media-type.js';
import type { ApiDocument } from '../document/api-document.js';
import { entriesOf, type Node, textOf, withNote } from '../document/nodes.js';
import { type ListedOperation, parametersOf } from './list-operations.js';

const SEPARATORS: Node = { ssv: 'spaces', tsv: 'tabs', pipes: '|' };

/**
 * Converts one Swagger 2 operation to OpenAPI 3. The upgrader does not follow references to other files, and one
 * mistake stops it, so it is given a single operation at a time, with its references already followed.
 */
export function upgradeOperation(document: ApiDocument, listed: ListedOperation): ListedOperation {
  const { node, pathItem } = listed;
  // The upgrader copies what it is given. A schema must stay the same object, or we no longer know its file.
  const schemas: unknown[] = [];
  const setAside = (schema: unknown): string | undefined =>
    schema === undefined ? undefined : String(schemas.push(schema) - 1);
  const putBack = (key: string, value: unknown): unknown =>
    /^(schema|items)$/.test(key) && typeof value === 'string' ? (schemas[Number(value)] ?? value) : value;

  const parameters = uniqueParameters(parametersOf(document, listed));
  const responses = entriesOf(document.follow(node.responses))
    .filter(([status]) => status.startsWith('2'))
    .map(([status, response]) => [status, { schema: setAside(document.follow(response).schema) }]);
  const operation = {
    consumes: requestTypes(mediaTypesIn(node.consumes ?? document.root.consumes), parameters),
    produces: orJson(mediaTypesIn(node.produces ?? document.root.produces)),
    parameters: parameters
      .map(withSupportedFormat)
      .map((each) => ({ ...each, schema: setAside(each.schema), items: setAside(each.items) })),
    responses: Object.fromEntries(responses),
  };
  const { paths } = upgradeFromTwoToThree(
    JSON.parse(JSON.stringify({ swagger: '2.0', paths: { '/': { post: operation } } })),
  );
  const upgraded: Node = JSON.parse(JSON.stringify(paths), putBack)['/'].post;
  // A form is required if any of its fields is, which the upgrader does not say.
  if (parameters.some((each) => each.in === 'formData' && each.required === true)) {
    upgraded.requestBody = { ...(upgraded.requestBody as Node), required: true };
  }
  return {
    ...listed,
    node: { ...node, parameters: [], ...upgraded },
    pathItem: { ...pathItem, parameters: [] },
  };
}

/** The operation's own parameter replaces its path's. It throws if they describe more than one body. */
function uniqueParameters(all: readonly Node[]): Node[] {
  const parameters = [...new Map(all.map((each) => [`${each.in} ${each.name}`, each])).values()];
  const bodies = parameters.filter((each) => each.in === 'body');
  if (bodies.length > 1 || (bodies.length > 0 && parameters.some((each) => each.in === 'formData'))) {
    throw new Error(
      'its parameters describe more than one body. Keep one "in: body", or only "in: formData"',
    );
  }
  return parameters;
}

/** Documents often leave `consumes` out, or state JSON for the whole API although some operations take a form. */
function requestTypes(consumes: readonly string[], parameters: readonly Node[]): readonly string[] {
  const form = parameters.filter((each) => each.in === 'formData');
  if (form.length === 0) return orJson(consumes);
  const hasFile = form.some((each) => [each, Object(each.items)].some(({ type }) => /^file$/i.test(type)));
  const stated = consumes.map(mediaTypeOf);
  const isMultipart =
    hasFile || (stated.includes(CONTENT_TYPES.multipart) && !stated.includes(CONTENT_TYPES.form));
  return [isMultipart ? CONTENT_TYPES.multipart : CONTENT_TYPES.form];
}

/** A list is comma-separated by default. One with a separator that OpenAPI 3 lacks becomes a string. */
function withSupportedFormat(parameter: Node): Node {
  if (parameter.type !== 'array') return parameter;
  const { name, in: location, required, description, collectionFormat = 'csv' } = parameter;
  const separator = SEPARATORS[String(collectionFormat)];
  if (separator && (collectionFormat === 'tsv' || location === 'path' || location === 'header')) {
    const note = `values separated by ${separator}`;
    return { name, in: location, required, type: 'string', description: withNote(description, note) };
  }
  return { ...parameter, collectionFormat };
}

function mediaTypesIn(value: unknown): string[] {
  return [value].flat().flatMap((type) => textOf(type) ?? []);
}

function orJson(types: readonly string[]): readonly string[] {
  return types.length > 0 ? types : [CONTENT_TYPES.json];
}
