import { asSchema } from 'ai';
import { DIALECTS, nodesOf, problemWith } from '../schema/dialect-checks.js';
import { ourTools, plainTools, printTable, readRows, share } from './support.js';

/** Converts published tool schemas and has each dialect's offline checks judge what would be sent. */
export async function run(folder) {
  const files = {
    'mcp-tools': readRows(folder, 'mcp-tools.jsonl').map((tool) => ({
      ...tool,
      parameters: tool.inputSchema,
    })),
    'bfcl-tools': readRows(folder, 'bfcl-tools.jsonl'),
  };
  const rows = [];
  const failures = new Set();
  let holds = true;
  for (const [file, definitions] of Object.entries(files)) {
    for (const dialect of DIALECTS) {
      const ours = definitions.map((each) => judge(() => ourTools([each], () => {}, { dialect }), dialect));
      // Only the SDK's schemas are judged: its user would pick valid names, and ask for strict by hand.
      const plain = definitions.map((each) =>
        judge(
          () => plainTools([{ ...each, name: 'tool', parameters: closed(each.parameters) }], () => {}),
          dialect,
          dialect.endsWith('strict'),
        ),
      );
      const passed = ours.filter(({ problem }) => !problem);
      for (const [index, { problem, isClear }] of ours.entries()) {
        if (problem)
          failures.add(
            `${isClear ? 'Refused at set-up' : `FAULT in ${dialect}`}: ${definitions[index].name}: ${problem}`,
          );
        holds &&= !problem || isClear;
      }
      holds &&= passed.length >= 0.99 * ours.length;
      rows.push({
        data: file,
        dialect,
        pass: share(passed.length, ours.length),
        'stay strict': dialect.endsWith('strict') ? passed.filter(({ strict }) => strict).length : '-',
        'mean bytes': meanBytes(ours),
        'plain SDK: pass': share(plain.filter(({ problem }) => !problem).length, plain.length),
        'plain SDK: mean bytes': meanBytes(plain),
      });
    }
  }
  printTable(rows);
  for (const failure of failures) console.log(failure);
  return holds;
}

function judge(makeTools, dialect, askedStrict) {
  try {
    const [[name, tool]] = Object.entries(makeTools());
    const { $schema: _, ...schema } = asSchema(tool.inputSchema).jsonSchema;
    const strict = askedStrict ?? tool.strict;
    const bytes = Buffer.byteLength(JSON.stringify(schema));
    return { strict, bytes, problem: problemWith({ name, schema, strict }, dialect), isClear: false };
  } catch (error) {
    return { problem: error.message, isClear: /^fromJsonSchema: |cannot be a tool: /.test(error.message) };
  }
}

function meanBytes(judged) {
  const sizes = judged.flatMap(({ bytes }) => bytes ?? []);
  return Math.round(sizes.reduce((sum, size) => sum + size, 0) / sizes.length);
}

/** `z.fromJSONSchema` leaves objects open, where a person would write `z.object`, which the SDK closes. */
function closed(schema) {
  const copy = structuredClone(schema);
  for (const node of nodesOf(copy)) if (node.properties) node.additionalProperties ??= false;
  return copy;
}
