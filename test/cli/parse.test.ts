import { expect, it } from 'vitest';
import { COMMANDS } from '../../src/cli/command.js';
import { parse } from '../../src/cli/parse.js';
import { MANIFEST } from './support.js';

it('reads options into their types, wherever they stand', () => {
  const line = '--port=0 serve app.ts --allow-host a --allow-host b --dialect gemini --caller ann';
  expect(parse(line.split(' '))).toMatchObject({
    operands: ['app.ts'],
    flags: { port: 0, 'allow-host': ['a', 'b'], dialect: { name: 'gemini' }, caller: { id: 'ann' } },
  });
  expect(parse(['import', 'a.yaml', '-o', 'a.ts', '--no-approval']).flags).toEqual({
    out: 'a.ts',
    'no-approval': true,
  });
});

it.each([...COMMANDS])('has help for %s that names each of its options', (name, { flags }) => {
  const { text } = parse([name, '--help']);
  for (const flag of flags) expect(text).toContain(`--${flag}`);
  expect(parse(['help', name])).toEqual({ text });
  expect(parse(['-h']).text).toContain(`  ${name} `);
});

it('tells its version', () => {
  expect(parse(['--version'])).toEqual({ text: MANIFEST.version });
});

it.each([
  [[], 'Name a command'],
  [['constructor'], 'There is no command "constructor"'],
  [['schema', 'app.ts'], 'NAME is missing. Usage: tool-mediator schema MODULE NAME'],
  [['call', 'app.ts', 'Find', '{"id":', '1}'], 'too many arguments'],
  [['list', 'app.ts', '--jsno'], "Unknown option '--jsno'. See"],
  [['list', 'app.ts', '--port', '1'], 'list has no option --port'],
  [['list', 'app.ts', '--dialect'], 'argument missing'],
  [['list', 'app.ts', '--dialect', 'openai'], 'Use one of portable, openai-strict'],
  [['serve', 'app.ts', '--port', '70000'], '--port: Give a whole number from 0 to 65535'],
  [['serve', 'app.ts', '--host', ''], '--host: It needs a value'],
  [['mcp', 'app.ts', '--caller', '{id:1}'], '--caller: It is not JSON'],
  [['mcp', 'app.ts', '--caller', '{"id":"a","roles":"admin"}'], 'an array of roles'],
])('refuses %j', (args, message) => {
  expect(() => parse(args)).toThrow(message);
});
