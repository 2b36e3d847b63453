// An augmentation holds for a whole program, so it is compiled apart from the other type tests.
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, it } from 'vitest';

const APP = `
import { createMediator, defineRequest } from 'tool-mediator';

declare module 'tool-mediator' {
  interface Caller {
    readonly email?: string;
  }
}

const Who = defineRequest({ name: 'Who' });
const mediator = createMediator().handle(Who, (_, ctx) => ctx.caller?.email?.toLowerCase());
await mediator.request(Who, undefined, { caller: { id: 'ann', email: 'ann@example.com' } });
// @ts-expect-error: the added field has a type
await mediator.request(Who, undefined, { caller: { id: 'ann', email: 7 } });
`;

it('lets an application add fields to Caller', () => {
  const inRoot = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url)).replaceAll('\\', '/');
  const app = inRoot('app.ts');
  const { options } = ts.getParsedCommandLineOfConfigFile(inRoot('tsconfig.json'), {}, ts.sys);
  const host = {
    ...ts.createCompilerHost(options),
    getSourceFile: (name, target) =>
      ts.createSourceFile(name, name === app ? APP : ts.sys.readFile(name), target),
  };
  const program = ts.createProgram([app], { ...options, types: [] }, host);
  expect(ts.formatDiagnostics(program.getSemanticDiagnostics(program.getSourceFile(app)), host)).toBe('');
});
