// Writes the code of each section of docs/frameworks.md to recipes/, named after its heading.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const page = readFileSync('../../docs/frameworks.md', 'utf8');
mkdirSync('recipes');
for (const section of page.split(/^#+ /m)) {
  const [heading] = section.split('\n');
  const name = heading.toLowerCase().replace(/\W+/g, '-');
  for (const [index, [, code]] of [...section.matchAll(/^```ts\n(.*?)^```/gms)].entries())
    writeFileSync(`recipes/${name}${index || ''}.ts`, code);
}
