import fc from 'fast-check';

const FIELDS = ['toolCallId', 'approvalId', 'approval', 'signature', 'input', 'toolName'];
const pick = (list, index) => list[index % list.length];

/** Inserts a part into any message that could hold it, at any position. */
function insert({ lists }, { part, role }, where) {
  const { parts } = pick(
    lists.filter((list) => list.role === role),
    where,
  ) ?? { parts: [] };
  parts.splice((where >> 3) % (parts.length + 1), 0, structuredClone(part));
}

function remove({ parts, part }) {
  parts.splice(parts.indexOf(part), 1);
}

/** Each takes the history, one of its parts, a part of any history, and a number that picks a place or a field. */
const EDITS = {
  drop: (_history, chosen) => remove(chosen),
  double: (history, chosen, _other, where) => insert(history, chosen, where),
  move(history, chosen, _other, where) {
    remove(chosen);
    insert(history, chosen, where);
  },
  reverse: (_history, { parts }) => parts.reverse(),
  borrowPart: (history, _chosen, other, where) => insert(history, other, where),
  swapField(_history, { part }, { part: other }, which) {
    const field = pick(
      FIELDS.filter((name) => name in part && name in other),
      which,
    );
    if (field) [part[field], other[field]] = [other[field], part[field]];
  },
  changeOrder(_history, { part }, _other, order) {
    if (part.input) part.input = { order: order % 4 };
  },
  changeTool(_history, { part }, _other, which) {
    const name = pick(['Refund', 'Reverse', 'Tidy'], which);
    if (part.toolName) part.toolName = name;
    else if (part.input) part.type = `tool-${name}`;
  },
  markProviderExecuted(_history, { part }) {
    if (part.input) part.providerExecuted = true;
  },
  /** Copies each request and answer under a new id, with no signature. */
  inventApprovals(history, _chosen, _other, where) {
    const suffix = `-${history.nextId()}`;
    for (const [index, { part, role }] of history.entries().entries()) {
      const { signature: _, ...copy } = part;
      if (part.approvalId) copy.approvalId += suffix;
      else if (part.approval) copy.approval = { id: part.approval.id + suffix, approved: true };
      else continue;
      insert(history, { part: copy, role }, where * (index + 1));
    }
  },
  renameApprovals(history) {
    const suffix = `-${history.nextId()}`;
    for (const { part } of history.entries()) {
      if (part.approvalId) part.approvalId += suffix;
      if (part.approval) part.approval.id += suffix;
    }
  },
};

/** Up to four edits of a posted history. */
export const anyEdits = fc.array(
  fc.tuple(
    fc.oneof(
      fc.constantFrom(...Object.keys(EDITS)),
      fc.constantFrom('inventApprovals', 'double', 'swapField'),
    ),
    fc.nat(99),
    fc.nat(99),
    fc.nat(999),
  ),
  { maxLength: 4 },
);

let invented = 0;

/** A copy of a history with the edits made. They may borrow from the other histories. */
export function edited(history, others, edits, partsKey) {
  const listsOf = (messages) =>
    messages.filter(({ role }) => role !== 'user').map(({ role, [partsKey]: parts }) => ({ role, parts }));
  const entriesOf = (lists) => lists.flatMap((list) => list.parts.map((part) => ({ ...list, part })));
  const copy = structuredClone(history);
  const lists = listsOf(copy);
  const editable = { lists, entries: () => entriesOf(lists), nextId: () => invented++ };
  const foreign = entriesOf(listsOf(structuredClone(others).flat()));
  for (const [name, chosen, other, number] of edits) {
    const own = editable.entries();
    if (own.length > 0) EDITS[name](editable, pick(own, chosen), pick([...own, ...foreign], other), number);
  }
  return copy;
}
