/** The contracts, by name, that a person has approved for the rest of a session. */
export interface AlwaysApproved {
  list(): Promise<string[]>;
  /** Stops asking about a contract, as the answer `{ approved: true, always: true }` does. */
  add(contract: string): Promise<void>;
  /** Withdraws that answer, so that the contract's next call is asked about. */
  remove(contract: string): Promise<void>;
}

/** The list for tools that have no session. It lasts as long as they do. */
export function alwaysInMemory(): AlwaysApproved {
  const names = new Set<string>();
  return {
    list: async () => [...names],
    add: async (contract) => void names.add(contract),
    remove: async (contract) => void names.delete(contract),
  };
}
