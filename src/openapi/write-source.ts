import { isRecord } from '../schema/json-schema.js';
import { type Definition, type ImportOptions, importDocument } from './import-openapi.js';
import { pascalCase } from './list-operations.js';
import { type DocumentSource, followed, type Node, textOf } from './read-document.js';
import type { Direction } from './schema-set.js';
import { Code, writeComment, writeLiteral } from './write-literal.js';
import { type NameOf, writeType } from './write-type.js';

const DEFINE = { command: 'defineCommand', request: 'defineRequest', stream: 'defineStream' };

/** Writes a TypeScript module with the contracts that `importOpenApi` makes, each exported with its types. */
export async function writeContractSource(source: DocumentSource, options?: ImportOptions): Promise<string> {
  const { document, schemas, operations } = importDocument(source, options);
  const definitions = operations.map(({ definition }) => definition);
  const $defs = {
    request: schemas.request.reachedFrom(definitions.map(({ input }) => input)),
    response: schemas.response.reachedFrom(definitions.map(({ output }) => output)),
  };
  const [valueName, typeName] = [namer(), namer()];
  const directions = (['request', 'response'] as const).filter((direction) =>
    definitions.some(({ output }) => direction === 'request' || output),
  );
  const names = { request: new Map<string, string>(), response: new Map<string, string>() };
  const nameOf =
    (direction: Direction): NameOf =>
    (reference) =>
      names[direction].get(reference) ?? 'unknown';
  for (const direction of directions.toReversed()) {
    for (const name of Object.keys($defs[direction])) {
      names[direction].set(`#/$defs/${name}`, typeName(direction === 'request' ? `${name}Input` : name));
    }
  }

  const types = directions.flatMap((direction) =>
    Object.entries($defs[direction]).map(([name, schema]) =>
      writeAlias(nameOf(direction)(`#/$defs/${name}`), schema, nameOf(direction)),
    ),
  );
  const exported = definitions.map((definition) => ({ definition, name: valueName(definition.name) }));
  const contracts = exported.map(({ definition, name }) => {
    const [inputType, outputType] = [
      typeName(`${name}Input`),
      definition.output && typeName(`${name}Output`),
    ];
    return [
      writeAlias(inputType, definition.input, nameOf('request')),
      ...(outputType ? [writeAlias(outputType, definition.output, nameOf('response'))] : []),
      writeContract(definition, name, inputType, outputType),
    ].join('\n\n');
  });

  const sections = [
    writeHeader(document, definitions),
    ...directions.map((direction) => writeSchemas(direction, $defs[direction])),
    ...types,
    ...contracts,
    `/** Every contract in this file. */\nexport const contracts = ${writeLiteral(exported.map(({ name }) => new Code(name)))} as const;`,
  ];
  return `${sections.join('\n\n')}\n`;
}

function writeHeader(document: Node, definitions: readonly Definition[]): string {
  const { title, version } = followed(document, document.info);
  const api = [textOf(title) ?? 'an API', textOf(version)].filter(Boolean).join(' ');
  const used = Object.entries(DEFINE).filter(([kind]) => definitions.some((each) => each.kind === kind));
  const comment = writeComment(`Contracts for ${api}, written by \`tool-mediator import\`.`);
  if (used.length === 0) return comment.trimEnd();
  return `${comment}import { ${used.map(([, define]) => define).join(', ')} } from 'tool-mediator';
import { fromJsonSchema } from 'tool-mediator/schema';`;
}

function writeSchemas(direction: Direction, $defs: Node): string {
  return `const ${direction}Schemas: object = ${writeLiteral($defs)};

/** The schema of a ${direction}. Defaults are left to the server. */
function ${direction}<Value>(schema: object) {
  return fromJsonSchema<Value>({ ...schema, $defs: ${direction}Schemas }, { defaults: false });
}`;
}

function writeAlias(name: string, schema: unknown, nameOf: NameOf): string {
  return `${writeComment(isRecord(schema) && schema.description)}export type ${name} = ${writeType(schema, nameOf)};`;
}

function writeContract(
  definition: Definition,
  exportName: string,
  inputType: string,
  outputType: string | undefined,
): string {
  const { kind, name, description, input, output, tool, approval, http } = definition;
  const fields = {
    name,
    description,
    http,
    approval,
    tool,
    input: new Code(`request<${inputType}>(${writeLiteral(input, '  ')})`),
    output: output && new Code(`response<${outputType}>(${writeLiteral(output, '  ')})`),
  };
  return `export const ${exportName} = ${DEFINE[kind]}(${writeLiteral(fields)});`;
}

/** Hands out distinct identifiers. Each starts with a capital, so none is a keyword or one of the file's own. */
function namer(): (wanted: string) => string {
  const taken = new Set(['Object', 'Infinity', 'NaN']);
  return (wanted) => {
    const words = pascalCase(
      wanted
        .normalize('NFKD')
        .replace(/\p{M}/gu, '')
        .replace(/[^a-z\d]/gi, ' '),
    );
    const base = /^[A-Z]/.test(words) ? words : `Api${words}`;
    let name = base;
    for (let count = 2; taken.has(name); count++) name = `${base}${count}`;
    taken.add(name);
    return name;
  };
}
