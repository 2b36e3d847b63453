import { defineCommand } from 'tool-mediator';
import { vi } from 'vitest';
import { z } from 'zod';

export const Refund = defineCommand({
  name: 'Refund',
  input: z.object({ euros: z.number().positive() }).transform(({ euros }) => ({ cents: euros * 100 })),
  approval: true,
});

export const HOUR_MS = 3_600_000;

/** Waits as long as a busy machine may need. */
export const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 20 });

/** What version 1 left in a queue, to the letter. Later releases must go on running it. */
export const VERSION_1_JOB =
  '1:[{"contract":1,"input":2,"origin":4,"approved":8,"caller":9},"Refund",{"euros":3},5,{"kind":5,"via":6,"toolName":1,"toolCallId":7},"ai","mcp","call_1",true,{"id":10},"ann"]';
