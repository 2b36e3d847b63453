import { hasEffects } from '../../core/contracts/has-effects.js';
import { dispatcherOf } from '../../core/create-mediator.js';
import { catalogOf } from '../../tools/catalog.js';
import { breakingChanges } from '../check/breaking-changes.js';
import { inspectTools } from '../check/inspect-tools.js';
import { readSnapshot, saveSnapshot, takeSnapshot } from '../check/snapshot.js';
import type { Action } from '../command.js';
import { EXIT } from '../exit.js';
import { load } from '../load.js';
import { counted } from '../terminal.js';

/** Reports what is wrong with a module's tools, and the breaking changes since a snapshot. */
export const action: Action = async ([module], flags, terminal) => {
  const { dialect, against, save, json } = flags;
  const before = against === undefined ? undefined : await readSnapshot(against);
  const dispatcher = dispatcherOf((await load(module)).mediator);
  const { findings, toolCount, allUsable } = inspectTools(dispatcher, {
    dialect,
    maxTools: flags['max-tools'],
  });
  if (before && allUsable) findings.push(...breakingChanges(before, takeSnapshot(dispatcher)));

  const errors = findings.filter(({ level }) => level === 'error').length;
  const warnings = findings.length - errors;
  const ok = errors === 0 && !(flags['error-on-warnings'] && warnings > 0);
  // Saving over the snapshot that a change was just found against would hide it from the next run.
  const saved = errors === 0 ? save : undefined;
  if (saved) await saveSnapshot(saved, takeSnapshot(dispatcher));

  // These are listed, and are no warning: to run unasked is often the intent.
  const withoutApproval = [...catalogOf(dispatcher).entries.values()]
    .filter(({ contract }) => hasEffects(contract) && !contract.approval)
    .map(({ name }) => name);

  if (json) {
    terminal.printJson({ ok, tools: toolCount, findings, withoutApproval, saved });
  } else {
    for (const { level, message } of findings)
      terminal.print(`${level.padEnd('warning'.length)}  ${message}`);
    if (withoutApproval.length > 0)
      terminal.print(
        `note     These tools have effects and no approval rule: ${withoutApproval.join(', ')}.`,
      );
    terminal.print(
      `${counted(toolCount, 'tool')} checked: ${counted(errors, 'error')}, ${counted(warnings, 'warning')}.`,
    );
    if (save) terminal.print(saved ? `Saved ${saved}.` : `${save} was not saved, because there are errors.`);
  }
  if (before && !allUsable)
    terminal.tell(`${against} was not compared, because a contract cannot be a tool.`);
  return ok ? EXIT.ok : EXIT.failed;
};
