import { join } from 'node:path';
import ts from 'typescript';
import { throwFaults } from '../../support/check.js';
import { createProject, type Package } from '../packages.js';
import { node } from '../run.js';
import { TypeComparer } from './compare-types.js';

/** Checks that every released entry point, export and member is in today's declarations. */
export function checkDeclarations(release: Package, today: Package): void {
  const [before, after] = [declarationFiles(release), declarationFiles(today)];
  // Neither is read from a node_modules folder: there, TypeScript takes two packages of one version for one.
  const program = ts.createProgram([...before.values(), ...after.values()], {
    strict: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
    types: [],
  });
  const checker = program.getTypeChecker();
  const comparer = new TypeComparer(checker);

  function exportsOf(file: string): Map<string, ts.Symbol> {
    const source = program.getSourceFile(file);
    const module = source && checker.getSymbolAtLocation(source);
    if (!module) throw new Error(`${file} is named in exports, but is not in the package.`);
    const original = (symbol: ts.Symbol) =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return new Map(checker.getExportsOfModule(module).map((symbol) => [symbol.name, original(symbol)]));
  }

  function compareExport(name: string, old: ts.Symbol, now: ts.Symbol | undefined): string[] {
    const faults: string[] = [];
    if (old.flags & ts.SymbolFlags.Value) {
      if (!now || !(now.flags & ts.SymbolFlags.Value)) return [`the value ${name} is gone`];
      faults.push(
        ...comparer.compare(checker.getTypeOfSymbol(old), checker.getTypeOfSymbol(now), name, 'out'),
      );
    }
    if (old.flags & ts.SymbolFlags.Type) {
      if (!now || !(now.flags & ts.SymbolFlags.Type)) return [`the type ${name} is gone`];
      const [had, has] = [typeParametersOf(old), typeParametersOf(now)];
      const required = (all: typeof had) => all.filter((parameter) => !parameter.default).length;
      if (has.length < had.length || required(has) > required(had)) {
        faults.push(`${name} no longer takes the type arguments that it took`);
      }
      const [was, is] = [checker.getDeclaredTypeOfSymbol(old), checker.getDeclaredTypeOfSymbol(now)];
      faults.push(...comparer.compare(was, is, name, 'either'));
    }
    return faults;
  }

  throwFaults(
    [...before].flatMap(([entry, file]) => {
      const todaysFile = after.get(entry);
      if (!todaysFile) return [`the types of ${entry} are gone`];
      const now = exportsOf(todaysFile);
      return [...exportsOf(file)].flatMap(([name, old]) => compareExport(name, old, now.get(name)));
    }),
  );
}

/** Checks the same of the JavaScript, which a build can lose while the declarations stay. */
export async function checkModules(release: Package, today: Package): Promise<void> {
  const script = `
    for (const entry of ${JSON.stringify([...declarationFiles(release).keys()])}) {
      for (const name of Object.keys(await import(entry))) console.log(name, 'of', entry);
    }`;
  const valuesOf = async (installed: Package) =>
    (await node(createProject(installed), '--input-type=module', '--eval', script)).split('\n');
  const [before, after] = await Promise.all([valuesOf(release), valuesOf(today)]);
  const lostValues = before.filter((value) => !after.includes(value));
  const lostEntries = Object.keys(release.manifest.exports).filter((entry) => !today.manifest.exports[entry]);
  throwFaults([...lostEntries, ...lostValues].map((lost) => `${lost} is gone`));
}

/** The declaration file of each entry point, by the name that a user imports. */
function declarationFiles({ folder, manifest }: Package): Map<string, string> {
  const files = new Map<string, string>();
  for (const [entry, target] of Object.entries(manifest.exports)) {
    if (typeof target === 'object' && target.types)
      files.set(`tool-mediator${entry.slice(1)}`, join(folder, target.types));
  }
  return files;
}

function typeParametersOf({ declarations = [] }: ts.Symbol): readonly ts.TypeParameterDeclaration[] {
  const declaration = declarations.find(
    (each) =>
      ts.isInterfaceDeclaration(each) || ts.isTypeAliasDeclaration(each) || ts.isClassDeclaration(each),
  );
  return declaration?.typeParameters ?? [];
}
