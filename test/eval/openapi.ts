import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import Ajv from 'ajv/dist/2020.js';
import { createMediator } from 'tool-mediator';
import { viaHttp } from 'tool-mediator/http';
import { importOpenApi } from 'tool-mediator/openapi';
import { toolSchema } from 'tool-mediator/schema';
import { parse } from 'yaml';
import { inputShape } from '../../src/schema/parse-json.js';
import { compile, load, sourceFor } from '../openapi/compile.js';
import { objectionIn, withPrism } from './prism/judge.js';
import { sampleOf } from './prism/sample.js';
import { printTable } from './support.js';

// Prism takes minutes over Discord's document, and keeps only one item of each list in Twilio's forms.
const JUDGED = /^(?!discord|twilio)/;
const ajv = new Ajv({ strict: false });

export async function run(folder) {
  const rows = [];
  const sources = {};
  const faults = [];
  for (const name of readdirSync(join(folder, 'openapi')).sort()) {
    const file = join(folder, 'openapi', name);
    const bytes = readFileSync(file);
    const document = name.endsWith('.json') ? JSON.parse(bytes.toString()) : parse(bytes.toString());
    const operations = Object.values(document.paths)
      .flatMap(Object.keys)
      .filter((key) => /^(get|put|post|delete|patch|head|options|trace)$/.test(key)).length;
    const contracts = await importOpenApi(bytes);
    const portable = contracts.filter((contract) => isPortable(toolSchema(contract))).length;
    const sizes = contracts.map((each) => JSON.stringify(toolSchema(each)).length).sort((a, b) => a - b);
    const source = await sourceFor(bytes);
    sources[name] = source;
    const written = (await load(source)).contracts;
    const same = contracts.filter((each, index) =>
      isDeepStrictEqual(outline(each), outline(written[index])),
    ).length;
    if ([contracts.length, portable, same].some((count) => count !== operations))
      faults.push(`${name}: a count is short`);

    const judged =
      JUDGED.test(name) && (await withPrism(file, (baseUrl) => judge(contracts, document, baseUrl)));
    if (judged) faults.push(...judged.faults.map((fault) => `${name}: ${fault}`));
    rows.push({
      document: name,
      operations,
      imported: contracts.length,
      'portable tool schema': portable,
      'median, largest chars': `${sizes[sizes.length >> 1]}, ${sizes.at(-1)}`,
      'same from source': same,
      'requests valid to Prism': judged ? `${judged.valid} of ${judged.sent}` : 'not run',
    });
  }
  printTable(rows);
  const errors = compile(sources);
  console.log(`\nThe generated source ${errors ? `does not compile:\n${errors}` : 'compiles.'}`);
  for (const fault of faults) console.log(fault);
  return faults.length === 0 && !errors;
}

/** Valid JSON Schema with an object at its root, and none of the keywords that some provider refuses. */
function isPortable(schema) {
  const isPlain = (node) =>
    !['$ref', 'allOf', 'oneOf', 'not', 'nullable', 'prefixItems'].some((keyword) => keyword in node) &&
    Object.keys(node.properties ?? {}).every((key) => /^[a-z_]\w{0,63}$/i.test(key)) &&
    [...Object.values(node.properties ?? {}), ...(node.anyOf ?? []), node.items, node.additionalProperties]
      .filter((part) => typeof part === 'object')
      .every(isPlain);
  return schema.type === 'object' && isPlain(schema) && ajv.validateSchema(schema);
}

function outline(contract) {
  return JSON.parse(JSON.stringify({ ...contract, input: toolSchema(contract), output: !!contract.output }));
}

/** Calls each operation with only its required fields, and again with the optional ones. */
async function judge(contracts, document, baseUrl) {
  const outcome = { sent: 0, valid: 0, faults: [] };
  let verdict: string | undefined;
  const watched = async (url, init) => {
    const response = await fetch(url, init);
    verdict = await objectionIn(response);
    return response;
  };
  const mediator = createMediator();
  for (const contract of contracts) {
    const decorate = credentialsFor(document, contract.http);
    mediator.handle(contract, viaHttp({ baseUrl, decorate, fetch: watched, timeoutMs: 120_000 }));
    for (const levels of [0, 3]) {
      const input = contract.input && sampleOf(inputShape(contract.input), levels);
      verdict = 'not sent';
      const error = await mediator[contract.kind === 'command' ? 'send' : 'request'](contract, input).then(
        () => '',
        String,
      );
      outcome.sent++;
      if (!verdict) outcome.valid++;
      else outcome.faults.push(`${contract.name}: ${verdict === 'not sent' ? error : verdict}`);
      if (!verdict && error) outcome.faults.push(`${contract.name}: ${error}`);
    }
  }
  // A judge that passes everything proves nothing, so it must refuse a request that lacks its required fields.
  const needy = contracts.find(
    ({ http, input }) =>
      http.method === 'POST' && !http.path.includes('{') && input?.safeParse({}).success === false,
  );
  if (needy) {
    const type = needy.http.body === 'form' ? 'application/x-www-form-urlencoded' : 'application/json';
    const request = {
      url: new URL(baseUrl + needy.http.path),
      headers: new Headers({ 'content-type': type }),
    };
    credentialsFor(document, needy.http)(request);
    const response = await fetch(request.url, { method: 'POST', headers: request.headers, body: '{"a":1}' });
    if (!/^(400|422) /.test(await objectionIn(response)))
      outcome.faults.push(`Prism passed a bad ${needy.name}`);
  }
  return outcome;
}

/** A decorator that adds made-up credentials of the kind that an operation asks for. */
function credentialsFor(document, { method, path }) {
  const [wanted = {}] = document.paths[path][method.toLowerCase()].security ?? document.security ?? [];
  return ({ headers, url }) => {
    for (const scheme of Object.keys(wanted).map((name) => document.components.securitySchemes[name])) {
      if (scheme.type === 'apiKey')
        (scheme.in === 'query' ? url.searchParams : headers).set(scheme.name, 'made-up');
      else
        headers.set(
          'authorization',
          scheme.scheme === 'basic' ? `Basic ${btoa('made:up')}` : 'Bearer made-up',
        );
    }
  };
}
