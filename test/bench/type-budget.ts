import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../package/build.js';
import { tsc } from './build.js';
import { type Row, whole } from './report.js';

/** An application in which every contract is defined, handled, called and made a typed tool. */
function application(count: number): string {
  const names = Array.from({ length: count }, (_, n) => `C${n}`);
  const contracts = names.map(
    (name) => `
const ${name} = defineRequest({
  name: '${name}',
  description: 'Does something',
  input: z.object({ a${name}: z.string(), b: z.int().optional() }),
  output: z.object({ r${name}: z.number() }),
});
mediator.handle(${name}, (input) => ({ r${name}: input.a${name}.length }));
(await mediator.request(${name}, { a${name}: '' })).r${name}.toFixed();`,
  );
  return `import type { InferUITools } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { z } from 'zod';
const mediator = createMediator();
${contracts.join('')}
const tools = toTools(mediator, { contracts: [${names.join(', ')}] });
export const input: InferUITools<typeof tools>['C0']['input'] = { aC0: '' };
`;
}

function check(folder: string, count: number): { instantiations: number; seconds: number } {
  const config = join(folder, `tsconfig.${count}.json`);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'NodeNext',
    target: 'ES2022',
    types: ['node'],
  };
  writeFileSync(join(folder, `contracts-${count}.ts`), application(count));
  writeFileSync(config, JSON.stringify({ compilerOptions, files: [`contracts-${count}.ts`] }));
  const printed = tsc('-p', config, '--extendedDiagnostics');
  const figure = (label: string): number =>
    Number(printed.match(new RegExp(`^${label}: +([\\d.]+)`, 'm'))?.[1]);
  return { instantiations: figure('Instantiations'), seconds: figure('Check time') };
}

export const typeBudget: Row = {
  name: 'types',
  run(folder) {
    tsc('-p', join(ROOT, 'src'), '--noCheck', '--outDir', join(folder, 'dist'));
    const [few, many] = [check(folder, 50), check(folder, 500)];
    const figure = many.instantiations / few.instantiations;
    return {
      heading: ['Type-checking', 'Instantiations', 'Check time'],
      lines: [
        ['50 contracts', whole(few.instantiations), `${few.seconds} s`],
        ['500 contracts', whole(many.instantiations), `${many.seconds} s`],
      ],
      checks: [{ label: 'types, 500 contracts against 50', figure, unit: '×', atMost: 10 }],
    };
  },
};
