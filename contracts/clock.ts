import { defineRequest } from 'tool-mediator';
import { z } from 'zod';

export const GetTime = defineRequest({
  name: 'GetTime',
  description: 'Tells the current date and time in a time zone',
  input: z.object({
    timeZone: z
      .string()
      .refine(isTimeZone, 'Expected an IANA time zone, such as Europe/Lisbon')
      .default('UTC')
      .describe('An IANA time zone, such as Europe/Lisbon'),
  }),
  output: z.object({ timeZone: z.string(), local: z.string(), utc: z.date() }),
  tool: { readOnly: true },
  http: { method: 'GET', path: '/time' },
});

function isTimeZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone });
    return true;
  } catch {
    return false;
  }
}
