import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';

it('serves the shop, and calls it with the same contracts', () => {
  const output = execFileSync(process.execPath, ['--import', 'tsx', 'examples/http-server.ts'], {
    encoding: 'utf8',
  });
  const [, id] = /^Placed order (\d+) at \d{4}-.+Z$/m.exec(output);
  expect(output).toMatch(/^The shop is at http:\/\/127\.0\.0\.1:\d+$/m);
  expect(output).toContain(`Cancelled: ${id}\n`);
  expect(output).toContain(`conflict: Order ${id} is already cancelled.`);
});
