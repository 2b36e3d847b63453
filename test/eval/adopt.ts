import { dynamicTool, jsonSchema } from 'ai';
import { createMediator } from 'tool-mediator';
import { adoptTools, toTools } from 'tool-mediator/ai';
import { toFunctions } from 'tool-mediator/functions';
import { DIALECTS, problemWith } from '../schema/dialect-checks.js';
import { printTable, readRows, share } from './support.js';

const NEEDS = 'a call without its required fields is refused';

/** Adopts published MCP tools, each server's together, in the form that `@ai-sdk/mcp` gives them. */
export async function run(folder) {
  const rows = readRows(folder, 'mcp-tools.jsonl');
  const counts = new Map();
  const faults = [];
  function check(claim, name, holds) {
    const [held, all] = counts.get(claim) ?? [0, 0];
    counts.set(claim, [held + Number(holds), all + 1]);
    if (!holds) faults.push({ claim, name });
  }

  for (const source of new Set(rows.map((row) => row.source))) {
    const definitions = rows.filter((row) => row.source === source);
    const mediator = createMediator();
    await adoptTools(
      mediator,
      Object.fromEntries(definitions.map((each) => [each.name, asMcpClientDoes(each)])),
    );
    const quiet = { onWarning() {} };
    const functions = toFunctions(mediator, quiet);
    const sent = DIALECTS.map((dialect) => [
      dialect,
      Object.entries(toTools(mediator, { dialect, ...quiet })),
    ]);

    for (const [index, { name, inputSchema }] of definitions.entries()) {
      check('it is adopted', name, !!functions[index]);
      if (/^[a-z_][\w-]{0,63}$/i.test(name))
        check('a valid name is kept', name, functions[index].name === name);
      const problems = sent.flatMap(([dialect, tools]) => {
        const [, { inputSchema, strict }] = tools[index];
        const schema = inputSchema.jsonSchema;
        return problemWith({ name: 'tool', schema, strict }, dialect) || [];
      });
      check("its schema passes every dialect's checks", `${name} ${problems}`, problems.length === 0);
      const { text } = await functions[index].call({});
      const required = inputSchema.required ?? [];
      if (required.length > 0) check(NEEDS, `${name}: ${text}`, text.startsWith('invalid_input'));
      else check('a call that needs no fields runs', `${name}: ${text}`, text === '{"got":{}}');
    }
  }
  printTable([...counts].map(([claim, [held, all]]) => ({ '': claim, tools: share(held, all) })));
  for (const { claim, name } of faults) console.log('FAULT', `${claim}: ${name}`);
  return faults.length === 0;
}

function asMcpClientDoes({ description, inputSchema }) {
  return dynamicTool({
    description,
    inputSchema: jsonSchema({
      ...inputSchema,
      properties: inputSchema.properties ?? {},
      additionalProperties: false,
    }),
    execute: (got) => ({ got }),
  });
}
