import { type Mediator, MediatorError } from 'tool-mediator';
import { Calculate } from '../../contracts/calculator.js';
import { GetTime } from '../../contracts/clock.js';

/** Handles the calculator and the clock. */
export function handleUtilities(mediator: Mediator): void {
  mediator
    .handle(Calculate, ({ operation, a, b }) => {
      const result = { add: a + b, subtract: a - b, multiply: a * b, divide: a / b, power: a ** b }[
        operation
      ];
      if (!Number.isFinite(result)) throw new MediatorError('invalid_input', 'That has no finite result.');
      return { result };
    })

    .handle(GetTime, ({ timeZone }) => {
      const utc = new Date();
      const local = utc.toLocaleString('en-GB', { timeZone, dateStyle: 'full', timeStyle: 'long' });
      return { timeZone, local, utc };
    });
}
