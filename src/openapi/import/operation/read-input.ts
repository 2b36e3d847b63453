import type { HttpField, HttpLocation, HttpOptions } from '../../../core/contracts/http-options.js';
import { defaultLocation } from '../../../http/wire/binding.js';
import { portableKey } from '../../../schema/shape/portable-names.js';
import { type Node, withNote } from '../document/nodes.js';
import type { ImportedField } from './imported-field.js';
import { type ListedOperation, parametersOf } from './list-operations.js';
import { normalizePath } from './normalize-path.js';
import { readBody } from './read-body.js';
import { type RequestContext, readParameters } from './read-parameters.js';

/** An operation's parameters and body as one object schema, and where each of its fields goes. */
export interface ImportedInput {
  readonly input: Node | undefined;
  readonly http: HttpOptions;
}

type KeyedField = ImportedField & { readonly key: string };

/** Reads what an operation takes. */
export function readInput(listed: ListedOperation, context: RequestContext): ImportedInput {
  const { document } = context;
  const { method } = listed.operation;
  const declared = parametersOf(document, listed);
  const pathNames = declared.filter((each) => each.in === 'path').map((each) => String(each.name));
  const path = normalizePath(listed.operation.path, pathNames);
  const parameters = readParameters(declared, path, context);
  const requestBody = method === 'GET' || method === 'HEAD' ? {} : document.follow(listed.node.requestBody);
  const body = readBody(requestBody, { ...context, method, parameters });
  const fields = withKeys([...parameters, ...(body?.fields ?? [])]);

  // A body is optional by default, but many documents just forget to say that it is required. That is the likelier
  // reading when the path names nothing for the operation to act on.
  const mayBeLeftOut = requestBody.required === false || (!requestBody.required && path.includes('{'));
  const optionalBody = mayBeLeftOut && fields.some((field) => field.http.in === 'body' && field.required);
  const locations = fields.flatMap((field) => locationEntry(field, method));
  return {
    input: fields.length > 0 ? inputSchema(fields, optionalBody, context) : undefined,
    http: {
      method,
      path,
      ...body?.http,
      ...(optionalBody && { optionalBody }),
      ...(locations.length > 0 && { fields: Object.fromEntries(locations) }),
    },
  };
}

/** The required fields of an optional body are required only once another of its fields is given. */
function inputSchema(
  fields: readonly KeyedField[],
  isBodyOptional: boolean,
  { converter }: RequestContext,
): Node {
  const inOptionalBody = fields.filter(({ http }) => isBodyOptional && http.in === 'body');
  const requiredKeys = (list: readonly KeyedField[]): string[] =>
    list.filter((field) => field.required).map(({ key }) => key);
  const required = requiredKeys(fields.filter((field) => !inOptionalBody.includes(field)));
  const dependencies = inOptionalBody
    .map(({ key }) => [key, requiredKeys(inOptionalBody).filter((other) => other !== key)] as const)
    .filter(([, others]) => others.length > 0);
  const schemaOf = (field: KeyedField): unknown => {
    if (!field.required || !inOptionalBody.includes(field)) return field.schema ?? {};
    const { description } = converter.follow(field.schema);
    return {
      ...(field.schema as Node),
      description: withNote(description, 'required, unless no body is sent'),
    };
  };
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map((field) => [field.key, schemaOf(field)])),
    ...(required.length > 0 && { required }),
    ...(dependencies.length > 0 && { dependentRequired: Object.fromEntries(dependencies) }),
    additionalProperties: false,
  };
}

/** Gives each field a key that stays distinct even in the form that a model sees. */
function withKeys(fields: readonly ImportedField[]): KeyedField[] {
  const taken = new Set<string>();
  return fields.map((field) => {
    const { name, in: location } = field.http;
    // As `date_`, a filter named `date<` would not tell a model which way it points.
    const base = name
      .replace(/<(=?)$/, '_lt$1')
      .replace(/>(=?)$/, '_gt$1')
      .replace(/(?<=_[lg]t)=$/, 'e');
    let key = base;
    for (let count = 1; taken.has(portableKey(key)); count++) {
      key = `${base}_${location === 'wholeBody' ? 'content' : location}${count > 1 ? count : ''}`;
    }
    taken.add(portableKey(key));
    return { ...field, key };
  });
}

/** The shortest entry for `http.fields` that puts a field in its place. None, if that place is the default. */
function locationEntry({ key, http }: KeyedField, method: string): [string, HttpLocation | HttpField][] {
  const { name, ...field } = http;
  const isRenamed = key !== name && field.in !== 'wholeBody';
  if (isRenamed || Object.keys(field).length > 1) return [[key, { ...field, ...(isRenamed && { name }) }]];
  return field.in === 'path' || field.in === defaultLocation(method) ? [] : [[key, field.in]];
}
