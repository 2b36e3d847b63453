import type { Contract } from '../../core/contracts/contract.js';
import type { Dispatcher } from '../../core/pipeline/dispatcher.js';
import { advertise } from '../../schema/tool-schema.js';
import { type Dialect, dialects } from '../../schema/write/dialects.js';
import { listed } from '../../schema/write/expected.js';
import { sizeOf } from '../../tools/call/truncate.js';
import { catalogOf, nameClash, whyNoTool } from '../../tools/catalog.js';
import { StrictBudget } from '../../tools/strict-budget.js';
import { counted } from '../terminal.js';
import type { Finding } from './finding.js';
import { undescribedFields } from './undescribed-fields.js';

interface Settings {
  /** Default: every built-in dialect. */
  readonly dialect: Dialect | undefined;
  /** In place of the providers' limits and advice, for an application that narrows or searches its tools. */
  readonly maxTools: number | undefined;
}

interface Inspection {
  readonly findings: Finding[];
  readonly toolCount: number;
  /** False if some contract cannot be a tool at all. */
  readonly allUsable: boolean;
}

/** Anthropic's guide to tool search says that a model's choice gets worse past 30 to 50 tools. */
const ADVISED_TOOLS = 30;
/** Some 5,000 tokens in each prompt, for one tool. */
const LARGE_SCHEMA_CHARS = 20_000;
const NARROW = 'Narrow them with contracts, filter or groups, or use search';

/** Inspects every tool, whoever is offered it and whether or not its group is enabled. */
export function inspectTools(dispatcher: Dispatcher, { dialect, maxTools }: Settings): Inspection {
  const targets = dialect ? [dialect] : Object.values(dialects);
  const budgets = new Map(targets.map((target) => [target, new StrictBudget(target)]));
  const { entries } = catalogOf(dispatcher);
  const owners = new Map<string, string>();
  const findings: Finding[] = [];
  for (const { name, contract } of entries.values()) {
    const previousOwner = owners.get(name);
    owners.set(name, contract.name);
    if (previousOwner) {
      const message = nameClash(previousOwner, contract.name, name);
      findings.push({ level: 'error', rule: 'name', contract: contract.name, message });
    }
    findings.push(...inspectSchema(contract, budgets));
  }
  if (entries.size === 0) findings.push(noTools(dispatcher));
  const allUsable = findings.every(({ level }) => level !== 'error');
  return {
    findings: [...findings, ...inspectCount(entries.size, targets, maxTools)],
    toolCount: entries.size,
    allUsable,
  };
}

function noTools({ registry }: Dispatcher): Finding {
  const reasons = [...registry.handlers.keys()].map(
    (contract) => `${contract.name} (${whyNoTool(contract)})`,
  );
  const why = reasons.length > 0 ? `Handled, but no tool: ${listed(reasons)}` : 'No contract has a handler';
  return { level: 'warning', rule: 'count', message: `There are no tools. ${why}.` };
}

function inspectSchema(contract: Contract, budgets: ReadonlyMap<Dialect, StrictBudget>): Finding[] {
  const findings = new Map<string, Finding>();
  const warn = (rule: Finding['rule'], problem: string): unknown =>
    findings.set(problem, {
      level: 'warning',
      rule,
      contract: contract.name,
      message: `${contract.name}: ${problem}.`,
    });
  try {
    const portable = advertise(contract, dialects.portable);
    for (const [dialect, budget] of budgets) {
      for (const warning of budget.admit(contract, advertise(contract, dialect)).warnings) {
        if (portable.warnings.includes(warning)) warn('schema', warning);
        else warn('strict', `with ${dialect.name} it ${warning}`);
      }
    }
    const chars = sizeOf(portable.schema);
    if (chars > LARGE_SCHEMA_CHARS)
      warn(
        'size',
        `its schema adds ${counted(chars, 'character')} to each prompt. Offer it through search, or wrap it in a narrower contract`,
      );
    const undescribed = undescribedFields(portable.shape);
    if (undescribed.length > 0) warn('description', `no description for ${listed(undescribed)}`);
  } catch (error) {
    return [{ level: 'error', rule: 'schema', contract: contract.name, message: (error as Error).message }];
  }
  return [...findings.values()];
}

function inspectCount(count: number, targets: readonly Dialect[], maxTools: number | undefined): Finding[] {
  const over = (level: Finding['level'], limit: string): Finding[] => [
    { level, rule: 'count', message: `${count} tools are more than ${limit}. ${NARROW}.` },
  ];
  if (maxTools !== undefined) return count > maxTools ? over('error', `--max-tools ${maxTools}`) : [];
  const refusing = targets.find(({ perRequest }) => count > (perRequest?.tools ?? Infinity));
  if (refusing)
    return over('error', `the ${refusing.perRequest?.tools} that the ${refusing.name} dialect allows`);
  return count > ADVISED_TOOLS
    ? over('warning', `the ${ADVISED_TOOLS} or so among which models choose well`)
    : [];
}
