import { generateText, jsonSchema, stepCountIs, toolSearch } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { fromJsonSchema } from 'tool-mediator/schema';
import { scriptedModel } from 'tool-mediator/testing';
import { portableName } from '../../src/schema/shape/portable-names.js';
import { printTable, readRows, share } from './support.js';

const BAR = 0.85;

/** Each BFCL question, word for word, as a search among all the tools, through the SDK's own loop. */
export async function run(dataFolder: string): Promise<boolean> {
  const cases = readRows(dataFolder, 'bfcl-calls.jsonl');
  const { mediator, definitions, toolNames } = catalogOf(readRows(dataFolder, 'bfcl-tools.jsonl'));
  const deferred = definitions.map(({ name, description, parameters }) => [
    toolNames.get(name),
    { description, inputSchema: jsonSchema(parameters), deferLoading: true },
  ]);
  const tools = toTools(mediator, { search: true, onWarning() {} });
  const ours = await searchAll(tools, cases);
  const sdk = await searchAll({ ...Object.fromEntries(deferred), searchTools: toolSearch() }, cases);

  const hits = (results, top, isCounted = (_row) => true) =>
    cases
      .map(({ calls }, row) => {
        const found = results[row].tools.slice(0, top).map(({ name }) => name);
        return calls.every(({ name }) => found.includes(toolNames.get(name)));
      })
      .filter((_hit, row) => isCounted(row));
  const rate = (outcomes) => share(outcomes.filter(Boolean).length, outcomes.length);
  console.log(`${cases.length} questions, ${definitions.length} tools.\n`);
  printTable(
    Object.entries({ 'tool-mediator': ours, "the SDK's own": sdk }).map(([ranking, results]) => ({
      ranking,
      first: rate(hits(results, 1)),
      'in the top 5': rate(hits(results, 5)),
      'top 5, the half used to choose settings': rate(hits(results, 5, (row) => row % 2 === 0)),
      'top 5, the other half': rate(hits(results, 5, (row) => row % 2 === 1)),
    })),
  );

  const everything = await toolsSent(toTools(mediator, { onWarning() {} }));
  const sizes = new Map(everything.map((tool) => [tool.name, bytesOf(tool)]));
  const [all, before] = [bytesOf(everything), bytesOf(await toolsSent(tools))];
  const loaded = ours.map((result) => bytesOf(result) + sum(result.tools.map(({ name }) => sizes.get(name))));
  const after = before + Math.round(sum(loaded) / loaded.length);
  console.log();
  printTable(
    [
      ['without search', all],
      ['before a search', before],
      ['after one, with its result (mean)', after],
    ].map(([request, bytes]) => ({
      request,
      'bytes of tools': bytes,
      saved: `${(100 * (1 - bytes / all)).toFixed(2)}%`,
    })),
  );
  return hits(ours, 5).filter(Boolean).length >= BAR * cases.length;
}

/** The first definition of each name. Names such as `math.gcd` and `math_gcd` stay apart as tools. */
function catalogOf(rows) {
  const mediator = createMediator();
  const toolNames = new Map();
  const definitions = [];
  for (const row of rows) {
    const { name, description, parameters } = row;
    if (toolNames.has(name)) continue;
    let toolName = portableName(name);
    while ([...toolNames.values()].includes(toolName)) toolName += '_';
    toolNames.set(name, toolName);
    definitions.push(row);
    mediator.handle(
      defineRequest({ name: toolName, description, input: fromJsonSchema(parameters) }),
      () => 'ok',
    );
  }
  return { mediator, definitions, toolNames };
}

async function searchAll(tools, cases) {
  const searches = cases.map(({ question }) => ({ tool: 'searchTools', input: { query: question } }));
  const model = scriptedModel([searches, 'Done.']);
  await generateText({ model, tools, prompt: 'Go.', stopWhen: stepCountIs(2) });
  return model.results.map(({ value }) => value);
}

async function toolsSent(tools) {
  const model = scriptedModel(['Done.']);
  await generateText({ model, tools, prompt: 'Go.' });
  return model.requests[0].tools;
}

function bytesOf(value) {
  return Buffer.byteLength(JSON.stringify(value));
}

function sum(numbers) {
  return numbers.reduce((total, each) => total + each, 0);
}
