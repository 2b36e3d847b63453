import { expect, it } from 'vitest';
import { readJob, writeJob } from '../../src/queue/job.js';
import { encode } from '../../src/stores/codec.js';
import { VERSION_1_JOB } from './support.js';

it('reads version 1', () => {
  expect(readJob(VERSION_1_JOB)).toEqual({
    contract: 'Refund',
    input: { euros: 5 },
    origin: { kind: 'ai', via: 'mcp', toolName: 'Refund', toolCallId: 'call_1' },
    caller: { id: 'ann' },
    approved: true,
  });
});

it("stores only a caller's id, roles and tenant", () => {
  const caller = { id: 'ann', roles: ['support'], tenant: 'acme' };
  const job = { contract: 'Act', input: 0, origin: { kind: 'app' }, approved: false };
  const text = writeJob({ ...job, caller: { ...caller, token: 'secret', logOut() {} } });
  expect(readJob(text)).toStrictEqual({ ...job, caller });
});

it('does not read a job that lacks its origin', () => {
  expect(() => readJob(encode({ contract: 'Act', input: 0 }))).toThrow('origin');
});
