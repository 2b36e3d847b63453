import type { Contract } from '../core/contracts/contract.js';
import { type Advertised, withoutStrict } from '../schema/tool-schema.js';
import type { Dialect } from '../schema/write/dialects.js';

/** A provider's limits on the strict tools of one request, taken together. First come, first served. */
export class StrictBudget {
  readonly #dialect: Dialect;
  readonly #spent = { strictTools: 0, optionalFields: 0, unionFields: 0 };

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  /** The schema as it is if there is room for it, else its non-strict form. */
  admit(contract: Contract, advertised: Advertised): Advertised {
    const { name, perRequest: limits = {} } = this.#dialect;
    if (!advertised.dialect.strict) return advertised;
    const { optionalFields, unionFields } = advertised.measures;
    const cost = { strictTools: 1, optionalFields, unionFields };
    const quantities = ['strictTools', 'optionalFields', 'unionFields'] as const;
    const over = quantities.find((each) => this.#spent[each] + cost[each] > (limits[each] ?? Infinity));
    if (over) return withoutStrict(contract, `${name} allows ${limits[over]} ${over} in one request`);
    for (const each of quantities) this.#spent[each] += cost[each];
    return advertised;
  }
}
