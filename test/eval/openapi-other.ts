// Swagger 2, OpenAPI 3.2 and a document in several files. What each operation takes is worked out here from the
// files themselves, with no code of the importer's, and compared with the tool's schema and the request that is sent.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { createMediator } from 'tool-mediator';
import { viaHttp } from 'tool-mediator/http';
import { importOpenApi } from 'tool-mediator/openapi';
import { toolSchema } from 'tool-mediator/schema';
import { parse } from 'yaml';
import { plainJsonSchema } from '../../src/schema/plain-json-schema.js';
import { compile, sourceFor } from '../openapi/compile.js';
import { printTable } from './support.js';

const SAMPLES = { string: 'a&b c', integer: 7, number: 1.5, boolean: true };

export async function run(data) {
  const folder = join(data, 'openapi-other');
  const names = readdirSync(folder, { recursive: true }).filter(
    (name) => name.endsWith('.yaml') && readYaml(join(folder, name)).paths,
  );
  const rows = [];
  const sources = {};
  const faults = [];
  for (const name of names.sort()) {
    const file = join(folder, name);
    const contracts = await importOpenApi(pathToFileURL(file));
    const operations = operationsIn(file);
    let right = 0;
    for (const operation of operations) {
      const { method, path } = operation;
      const contract = contracts.find(({ http }) => http.method === method && http.path === path);
      const [expected, actual] = [expectedOf(operation), contract && (await actualOf(contract, operation))];
      if (isDeepStrictEqual(expected, actual)) right++;
      else
        faults.push(
          `${name}: ${method} ${path}\n  expected ${JSON.stringify(expected)}\n  got ${JSON.stringify(actual)}`,
        );
    }
    sources[`document${rows.length}`] = await sourceFor(pathToFileURL(file));
    rows.push({
      document: name,
      operations: operations.length,
      parameters: operations.flatMap(({ parameters }) => parameters).length,
      'body fields': operations.flatMap(({ bodyFields }) => bodyFields).length,
      'right schema and request': right,
    });
  }
  printTable(rows);
  const errors = compile(sources);
  console.log(`\nThe generated source ${errors ? `does not compile:\n${errors}` : 'compiles.'}`);
  for (const fault of faults) console.log(fault);
  return rows.length > 0 && faults.length === 0 && !errors;
}

function readYaml(file) {
  return parse(readFileSync(file, 'utf8'));
}

/** A value with each reference replaced by its target. None of these documents is recursive. */
function dereference(value, file) {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => dereference(item, file));
  if (!value.$ref)
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, dereference(part, file)]));
  const [path, pointer = ''] = value.$ref.split('#');
  const target = path ? join(dirname(file), path) : file;
  const keys = pointer.split('/').slice(1);
  return dereference(
    keys.reduce((node, key) => node[key], readYaml(target)),
    target,
  );
}

function operationsIn(file) {
  return Object.entries(dereference(readYaml(file).paths, file)).flatMap(
    ([path, { parameters: shared = [], ...item }]) =>
      Object.entries(item).map(([method, { parameters: own = [], responses }]) => {
        const all = [...shared, ...own];
        const body = all.find((each) => each.in === 'body');
        return {
          method: method.toUpperCase(),
          path,
          parameters: all.filter((each) => each !== body),
          bodyFields: body ? propertiesOf(body.schema) : [],
          reply: responses?.[200]?.schema,
        };
      }),
  );
}

function propertiesOf(schema) {
  const partsOf = (each) => [each, ...(each.allOf ?? []).flatMap(partsOf)];
  const required = partsOf(schema).flatMap((part) => part.required ?? []);
  return partsOf(schema)
    .flatMap((part) => Object.entries(part.properties ?? {}))
    .map(([name, property]) => ({ ...property, name, required: required.includes(name) }));
}

function sampleOf({ type, format, items }) {
  if (format === 'uuid') return '5b2f3c1e-8a47-4d0b-9c55-0e6f1a2b3c4d';
  return type === 'array' ? [sampleOf(items), sampleOf(items)] : SAMPLES[type];
}

function byName(fields, read) {
  return Object.fromEntries(fields.map((field) => [field.name, read(field)]));
}

function expectedOf({ method, path, parameters, bodyFields, reply }) {
  const fields = [...parameters, ...bodyFields];
  const inPath = byName(parameters, sampleOf);
  const inQuery = parameters.filter((each) => each.in === 'query');
  return {
    types: byName(fields, ({ type }) => type),
    required: fields.flatMap(({ name, required }) => (required ? name : [])).sort(),
    method,
    path: path.replace(/\{(.+?)\}/g, (_, name) => encodeURIComponent(inPath[name])),
    // Swagger's default is one comma-separated value, which is also how an array turns into a string.
    query: inQuery.map((each) => [each.name, String(sampleOf(each))]),
    body: bodyFields.length > 0 ? byName(bodyFields, sampleOf) : undefined,
    replyFields:
      reply &&
      propertiesOf(reply.items ?? reply)
        .map(({ name }) => name)
        .sort(),
  };
}

/** Calls a contract with every field, through a `fetch` that only records the request. */
async function actualOf(contract, { parameters, bodyFields }) {
  let request: Request;
  const fetch = async (url, init) => {
    request = new Request(url, init);
    return new Response(null, { status: 404 });
  };
  const mediator = createMediator().handle(contract, viaHttp({ baseUrl: 'http://127.0.0.1', fetch }));
  const input = byName([...parameters, ...bodyFields], sampleOf);
  const error = await mediator[contract.kind === 'command' ? 'send' : 'request'](contract, input).catch(
    String,
  );
  if (!request) return error;

  const { properties, required = [] } = toolSchema(contract);
  const output = contract.output && plainJsonSchema(contract.output, 'output');
  const url = new URL(request.url);
  return {
    types: Object.fromEntries(Object.entries(properties).map(([name, { type }]) => [name, type])),
    required: [...required].sort(),
    method: request.method,
    path: url.pathname,
    query: [...url.searchParams],
    body: request.body ? await request.json() : undefined,
    replyFields: output && Object.keys((output.items ?? output).properties).sort(),
  };
}
