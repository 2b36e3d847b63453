import { MediatorError } from '../../core/contracts/errors.js';
import type { AlwaysApproved } from '../../tools/approval/always-approved.js';
import { loadTurns } from '../turn/load.js';
import { TurnLock } from '../turn/lock.js';
import type { Turn } from '../turn/turn.js';
import type { Setup } from './options.js';

/** The `always` answers of the turn that is running. It is saved again when the call ends. */
export function alwaysInTurn({ details }: Turn): AlwaysApproved {
  return {
    list: async () => [...(details.always ?? [])],
    async add(contract) {
      details.always = [...new Set(details.always).add(contract)];
    },
    async remove(contract) {
      details.always = details.always?.filter((each) => each !== contract);
    },
  };
}

/** A conversation's `always` answers between turns. Each turn hands them on, so the latest one has them. */
export function alwaysInHistory(setup: Setup): AlwaysApproved {
  async function change(method: 'add' | 'remove', contract: string): Promise<void> {
    const lock = new TurnLock(setup, setup.leaseMs);
    try {
      await lock.lease();
      const [latest] = await loadTurns(setup, 1);
      if (!latest && method === 'remove') return;
      if (!latest)
        throw new MediatorError('conflict', 'This conversation has no turn yet. Send a message first.');
      await alwaysInTurn(latest)[method](contract);
      await latest.save();
    } finally {
      await lock.release();
    }
  }

  return {
    list: async () => [...((await loadTurns(setup, 1))[0]?.details.always ?? [])],
    add: (contract) => change('add', contract),
    remove: (contract) => change('remove', contract),
  };
}
