import { isRecord } from '../../../core/setup/is-record.js';
import type { ApiDocument } from '../document/api-document.js';
import { type Node, textOf } from '../document/nodes.js';
import type { Definition, ImportedOperations } from '../operation/import-operations.js';
import { pascalCase } from '../operation/list-operations.js';
import type { Direction, SchemaConverter } from '../schemas/schema-converter.js';
import { Code, writeComment, writeLiteral } from './write-literal.js';
import { type NameOf, writeType } from './write-type.js';

type Namer = (wanted: string) => string;

const DEFINE = { command: 'defineCommand', request: 'defineRequest', stream: 'defineStream' };

/** Writes a TypeScript module with the contracts that `importOpenApi` makes, each exported with its types. */
export function writeContractSource({ document, converters, operations }: ImportedOperations): string {
  const definitions = operations.map(({ definition }) => definition);
  const [valueName, typeName] = [namer(), namer()];
  // Replies are named first, so that `Pet` is what comes back and `PetInput` is what is sent.
  const responses = writeDirection(
    'response',
    converters.response,
    definitions.map(({ output }) => output),
    typeName,
  );
  const requests = writeDirection(
    'request',
    converters.request,
    definitions.map(({ input }) => input),
    typeName,
  );

  const exported: Code[] = [];
  const contracts = definitions.flatMap(({ kind, name, description, http, approval, tool, ...schemas }) => {
    const exportName = valueName(name);
    const input = schemas.input && requests.use(schemas.input, `${exportName}Input`);
    const output = schemas.output && responses.use(schemas.output, `${exportName}Output`);
    const fields = { name, description, http, approval, tool, input: input?.code, output: output?.code };
    exported.push(new Code(exportName));
    return [
      input?.alias,
      output?.alias,
      `export const ${exportName} = ${DEFINE[kind]}(${writeLiteral(fields)});`,
    ];
  });

  const list = `/** Every contract in this file. */\nexport const contracts = ${writeLiteral(exported)} as const;`;
  const sections = [
    writeHeader(document, definitions),
    ...requests.shared,
    ...responses.shared,
    ...contracts,
    list,
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}

/** The source for one direction: what its schemas share, and a way to write each of them. */
function writeDirection(
  direction: Direction,
  converter: SchemaConverter,
  roots: readonly (Node | undefined)[],
  typeName: Namer,
) {
  const $defs = converter.definitionsUsedBy(roots);
  const suffix = direction === 'request' ? 'Input' : '';
  const names = new Map(Object.keys($defs).map((name) => [`#/$defs/${name}`, typeName(name + suffix)]));
  const nameOf: NameOf = (reference) => names.get(reference) ?? 'unknown';
  const aliases = Object.entries($defs).map(([name, schema]) =>
    writeAlias(nameOf(`#/$defs/${name}`), schema, nameOf),
  );
  return {
    shared: roots.some(Boolean) ? [writeSchemas(direction, $defs), ...aliases] : [],
    use(schema: Node, wanted: string) {
      const name = typeName(wanted);
      return {
        alias: writeAlias(name, schema, nameOf),
        code: new Code(`${direction}<${name}>(${writeLiteral(schema, '  ')})`),
      };
    },
  };
}

function writeHeader(document: ApiDocument, definitions: readonly Definition[]): string {
  const { title, version } = document.follow(document.root.info);
  const api = [textOf(title) ?? 'an API', textOf(version)].filter(Boolean).join(' ');
  const used = Object.entries(DEFINE).filter(([kind]) => definitions.some((each) => each.kind === kind));
  const comment = writeComment(`Contracts for ${api}, written by \`tool-mediator import\`.`);
  const imports = [
    used.length > 0 && `import { ${used.map(([, define]) => define).join(', ')} } from 'tool-mediator';`,
    definitions.some(({ input, output }) => input || output) &&
      "import { fromJsonSchema } from 'tool-mediator/schema';",
  ];
  return `${comment}${imports.filter(Boolean).join('\n')}`.trimEnd();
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

/** Hands out distinct identifiers. Each starts with a capital, so none is a keyword or one of the file's own. */
function namer(): Namer {
  const taken = new Set(['Object', 'Infinity', 'NaN']);
  return (wanted) => {
    const unaccented = wanted.normalize('NFKD').replace(/\p{M}/gu, '');
    const words = pascalCase(unaccented.replace(/\W/g, ' '));
    const base = /^[A-Z]/.test(words) ? words : `Api${words}`;
    let name = base;
    for (let count = 2; taken.has(name); count++) name = `${base}${count}`;
    taken.add(name);
    return name;
  };
}
