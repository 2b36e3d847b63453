import { arrived, contenders, printTable, readRows, sendCall, share } from './support.js';

/** Sends calls that are valid as they stand, which must arrive untouched. */
export async function run(folder) {
  const definitions = new Map(readRows(folder, 'bfcl-tools.jsonl').map((tool) => [tool.id, tool]));
  const calls = readRows(folder, 'bfcl-calls.jsonl').flatMap(({ id, tools, calls }) =>
    calls.map((call) => ({
      id,
      sent: call.arguments,
      definition: tools.map((tool) => definitions.get(tool)).find(({ name }) => name === call.name),
    })),
  );
  const scores = [];
  for (const [name, makeTools] of Object.entries(contenders)) {
    const faults = [];
    for (const { id, sent, definition } of calls) {
      const { ran, got, told } = await sendCall(makeTools, definition, sent);
      if (!ran || !arrived(sent, got, definition.parameters))
        faults.push(`${id} ${JSON.stringify(got ?? told)}`);
    }
    scores.push({ name, faults });
  }
  printTable(
    scores.map(({ name, faults }) => ({
      '': name,
      'valid calls that arrive intact': share(calls.length - faults.length, calls.length),
    })),
  );
  for (const fault of scores[0].faults) console.log('FAULT', fault);
  return scores[0].faults.length === 0;
}
