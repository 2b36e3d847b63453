import { type HandledContract, toolOptionsOf } from '../../core/contracts/contract.js';
import { isRecord } from '../../core/setup/is-record.js';
import { checkOptions, TEXT } from '../../core/setup/option-rules.js';
import { type Binding, type BoundField, bindingsOf, isInBody } from '../../http/wire/binding.js';
import { isAlways, isScalar, takesBlobs } from '../../http/wire/inspect-shape.js';
import { placeholdersIn } from '../../http/wire/path-template.js';
import { PROBLEM_JSON, PROBLEMS } from '../../http/wire/problem.js';
import type { JsonSchema } from '../../schema/json/json-schema.js';
import { plainJsonSchema } from '../../schema/plain-json-schema.js';
import { isOptional } from '../../schema/shape/is-optional.js';
import { portableName } from '../../schema/shape/portable-names.js';
import { annotation, type Field, resolve, type Shape } from '../../schema/shape/shape.js';
import { STANDARD } from '../../schema/write/dialects.js';
import { writeJsonSchema } from '../../schema/write/write-json-schema.js';

type Node = Record<string, unknown>;

/** Options of `toOpenApi`. */
export interface ToOpenApiOptions {
  /** Default: `API`. */
  readonly title?: string | undefined;
  /** The version of your API. Default: `1.0.0`. */
  readonly version?: string | undefined;
  readonly description?: string | undefined;
  /** Where the API is served. */
  readonly serverUrl?: string | undefined;
  /** OpenAPI security schemes by name. Any one of them admits a caller. */
  readonly securitySchemes?: Readonly<Record<string, object>> | undefined;
}

/** An OpenAPI document, as plain JSON. */
export type OpenApiDocument = {
  openapi: string;
  info: { title: string; version: string; description?: string };
  servers?: { url: string }[];
  security?: Record<string, string[]>[];
  paths: Record<string, Record<string, Node>>;
  components: { schemas: Record<string, JsonSchema>; securitySchemes?: Record<string, object> };
};

/** Moves a schema's `$defs` into the document's components, and returns the rest of it. */
type MoveDefinitions = (schema: JsonSchema) => JsonSchema;

const BINARY: JsonSchema = { type: 'string', format: 'binary' };

const PROBLEM: JsonSchema = {
  type: 'object',
  description: 'Problem details, as in RFC 9457.',
  properties: {
    type: { type: 'string' },
    title: { type: 'string' },
    status: { type: 'integer' },
    detail: { type: 'string' },
    code: { type: 'string', enum: Object.keys(PROBLEMS).filter((code) => code !== 'invalid_output') },
    issues: {
      type: 'array',
      items: {
        type: 'object',
        properties: {
          path: { type: 'array', items: { type: ['string', 'integer'] } },
          message: { type: 'string' },
        },
        required: ['path', 'message'],
      },
    },
    retryAfterMs: { type: 'number' },
  },
  required: ['type', 'title', 'status', 'detail', 'code'],
};

/** Describes contracts, as `createHttpHandler` serves them, in an OpenAPI 3.1 document (3.2, if one uses QUERY). */
export function toOpenApi(
  contracts: readonly HandledContract[],
  options: ToOpenApiOptions = {},
): OpenApiDocument {
  checkOptions('toOpenApi', options, {
    title: TEXT,
    version: TEXT,
    description: TEXT,
    serverUrl: TEXT,
    securitySchemes: [isRecord, 'an object of schemes by name'],
  });
  const { title = 'API', version = '1.0.0', description, serverUrl, securitySchemes } = options;
  const schemas: Record<string, JsonSchema> = { Problem: PROBLEM };
  const paths: OpenApiDocument['paths'] = {};
  const names = new Set<string>();
  const templates = new Map<string, string>();
  for (const binding of bindingsOf(contracts)) {
    const { name } = binding.contract;
    if (names.has(name)) throw new TypeError(`toOpenApi: two contracts are named ${name}. Rename one.`);
    names.add(name);
    // OpenAPI forbids `/orders/{id}` beside `/orders/{orderId}`, so the first spelling serves for both.
    const template = binding.path.replace(/\{[^}]+\}/g, '{}');
    const path = templates.get(template) ?? binding.path;
    templates.set(template, path);
    const operation = writeOperation(binding, path, (schema) =>
      moveToComponents(schema, portableName(name), schemas),
    );
    paths[path] = { ...paths[path], [binding.method.toLowerCase()]: operation };
  }
  const document = {
    // The QUERY method came with 3.2.
    openapi: Object.values(paths).some((item) => item.query) ? '3.2.0' : '3.1.0',
    info: { title, version, description },
    servers: serverUrl === undefined ? undefined : [{ url: serverUrl }],
    security: securitySchemes && Object.keys(securitySchemes).map((scheme) => ({ [scheme]: [] })),
    paths,
    components: { schemas, securitySchemes },
  };
  // Drops what is undefined, and shares nothing with the next document.
  return JSON.parse(JSON.stringify(document));
}

function writeOperation(binding: Binding, path: string, moveDefs: MoveDefinitions): Node {
  const { contract, fields, fixedQuery } = binding;
  const tool = toolOptionsOf(contract);
  const [ownNames, sharedNames] = [placeholdersIn(binding.path), placeholdersIn(path)];
  const parameters = [
    ...fields
      .filter((field) => !isInBody(field))
      .map((field) => ({
        ...writeParameter(field, moveDefs),
        ...(field.in === 'path' && { name: sharedNames[ownNames.indexOf(field.name)], required: true }),
      })),
    ...[...new URLSearchParams(fixedQuery)].map(([name, value]) => ({
      name,
      in: 'query',
      schema: { const: value },
    })),
  ];
  const problem = { [PROBLEM_JSON]: { schema: { $ref: '#/components/schemas/Problem' } } };
  return {
    operationId: contract.name,
    summary: tool.title,
    description: contract.description,
    tags: tool.tags,
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: writeRequestBody(binding, moveDefs),
    responses: {
      ...writeSuccess(binding, moveDefs),
      default: { description: 'The call failed.', content: problem },
    },
  };
}

function writeParameter(
  { name, in: location, required, shape, style, explode }: BoundField,
  moveDefs: MoveDefinitions,
): Node {
  const schema = moveDefs(schemaOf(shape));
  const common = { name, in: location, description: annotation(shape, 'description'), required };
  if (style === 'json') return { ...common, content: { 'application/json': { schema } } };
  const needsStyle = !isScalar(shape) || style === 'label' || style === 'matrix';
  return { ...common, ...(needsStyle && { style, explode: explode || style === 'deepObject' }), schema };
}

function writeRequestBody(
  { body, fields, shape, contract }: Binding,
  moveDefs: MoveDefinitions,
): Node | undefined {
  if (!body) return undefined;
  const whole = fields.find((field) => field.in === 'wholeBody');
  const bodyFields = fields.filter((field) => field.in === 'body');
  const schema =
    body.kind === 'bytes' ? BINARY : moveDefs(schemaOf(whole?.shape ?? bodyShape(shape, fields, body.kind)));
  const encoding = bodyFields
    .filter((field) => !isScalar(field.shape) && !field.file)
    .map((field) => [field.name, encodingOf(field)]);
  const isRequired = whole ? whole.required : bodyFields.some((field) => field.required);
  return {
    required: isRequired && !(contract.input && isOptional(contract.input)),
    content: {
      [body.contentType]: {
        schema,
        encoding: body.kind !== 'json' && encoding.length > 0 ? Object.fromEntries(encoding) : undefined,
      },
    },
  };
}

function encodingOf({ style, explode }: BoundField): Node {
  return style === 'json'
    ? { contentType: 'application/json' }
    : { style, explode: explode || style === 'deepObject' };
}

/** The input without the fields that travel elsewhere, and with each of the rest under its name in the request. */
function bodyShape(shape: Shape, fields: readonly BoundField[], kind: string): Shape {
  const concrete = resolve(shape);
  if (concrete.kind === 'union') {
    const objects = concrete.options.filter((option) => isAlways('object', option));
    return { kind: 'union', options: objects.map((option) => bodyShape(option, fields, kind)) };
  }
  if (concrete.kind !== 'object') return shape;
  const inBody = fields.flatMap((field): [string, Field][] => {
    const declared = field.in === 'body' && concrete.fields.get(field.key);
    if (!declared) return [];
    const isFile = field.file || (kind === 'multipart' && takesBlobs(declared.shape));
    return [[field.name, isFile ? { ...declared, shape: fileShape(declared.shape) } : declared]];
  });
  return { ...concrete, fields: new Map(inBody) };
}

function fileShape(shape: Shape): Shape {
  const file: Shape = { kind: 'string', rules: { format: 'binary' } };
  const description = annotation(shape, 'description');
  return {
    ...(isAlways('array', shape) ? { kind: 'array', prefix: [], items: file } : file),
    description,
  } as Shape;
}

function writeSuccess({ contract }: Binding, moveDefs: MoveDefinitions): Node {
  if (contract.kind === 'command') return { 204: { description: 'The command has run.' } };
  const schema = contract.output ? moveDefs(plainJsonSchema(contract.output, 'output')) : {};
  if (contract.kind === 'request')
    return { 200: { description: 'The result.', content: { 'application/json': { schema } } } };
  const description =
    'Server-sent events. The schema describes the data of one. The last is named `end`, or `error` with a problem as its data.';
  return { 200: { description, content: { 'text/event-stream': { schema } } } };
}

function schemaOf(shape: Shape): JsonSchema {
  return writeJsonSchema(shape, STANDARD).schema;
}

function moveToComponents(
  { $defs = {}, ...schema }: JsonSchema,
  owner: string,
  schemas: Record<string, JsonSchema>,
): JsonSchema {
  const definitions = Object.entries($defs as Record<string, JsonSchema>);
  const first = Object.keys(schemas).length;
  const names = new Map(definitions.map(([name], index) => [`#/$defs/${name}`, `${owner}_${first + index}`]));
  const withNewRefs = (node: JsonSchema): JsonSchema =>
    JSON.parse(JSON.stringify(node), (_, part: unknown) => {
      const name = isRecord(part) && names.get(part.$ref as string);
      return name ? { ...part, $ref: `#/components/schemas/${name}` } : part;
    });
  for (const [index, [, definition]] of definitions.entries())
    schemas[`${owner}_${first + index}`] = withNewRefs(definition);
  return withNewRefs(schema);
}
