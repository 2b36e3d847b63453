import { join } from 'node:path';
import { throwFaults } from '../../support/check.js';
import type { Package } from '../packages.js';
import { node } from '../run.js';

/** Checks that each released command takes the operands and flags that it took, going by its help. */
export async function checkCommandLine(release: Package, today: Package): Promise<void> {
  for (const bin of Object.keys(release.manifest.bin)) {
    const [before, after] = await Promise.all([formsOf(release, bin), formsOf(today, bin)]);
    throwFaults(before.filter((form) => !after.includes(form)).map((form) => `${bin} ${form} is gone`));
  }
}

/** Every way to write a command, such as `call with 3 operands` and `import --only VALUE (repeated)`. */
async function formsOf({ name, folder, manifest }: Package, bin: string): Promise<string[]> {
  const main = manifest.bin[bin];
  if (!main) throw new Error(`The command ${bin} is gone`);
  const print = (...args: string[]) => node(folder, join(folder, main), ...args);

  await print('--version');
  const forms: string[] = [];
  for (const [usage] of rowsOf(await print('--help'))) {
    const [command = '', ...operands] = usage;
    const required = operands.filter((operand) => !operand.startsWith('[')).length;
    for (let count = required; count <= operands.length; count++)
      forms.push(`${command} with ${count} operands`);

    for (const [words, help] of rowsOf(await print(command, '--help'))) {
      const value = words.at(-1)?.startsWith('-') ? '' : ' VALUE';
      for (const flag of words.filter((word) => word.startsWith('-'))) {
        forms.push(`${command} ${flag}${value}`);
        if (help.includes('May be repeated')) forms.push(`${command} ${flag}${value} (repeated)`);
      }
    }
  }
  if (!forms.some((form) => form.includes('--'))) throw new Error(`Found no flags in the help of ${name}.`);
  return forms;
}

/** The indented rows of a help text: the words of the first column, and the second column. */
function rowsOf(help: string): [words: string[], help: string][] {
  return [...help.matchAll(/^ +(\S.*?) {2,}(.*)$/gm)].map(([, first = '', second = '']) => [
    first.split(/,? /),
    second,
  ]);
}
