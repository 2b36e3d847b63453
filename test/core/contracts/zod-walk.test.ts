import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { someDefinition, typeNameOf } from '../../../src/core/contracts/zod-walk.js';

const hasDate = (schema) => someDefinition(schema, (part) => /^(Zod)?date$/i.test(typeNameOf(part)));

test.each([z, z3])('finds a part at any depth, and runs no default: %#', (zod) => {
  const make = vi.fn(() => 'a');
  const treeOf = (leaf) => {
    const tree = zod.lazy(() =>
      zod.object({ name: zod.string().default(make), parts: zod.array(zod.union([tree, leaf])) }),
    );
    return tree;
  };
  expect([hasDate(treeOf(zod.date())), hasDate(treeOf(zod.number()))]).toEqual([true, false]);
  expect(make).not.toHaveBeenCalled();
});

test.each([z, z3])('has no answer for a schema that never ends: %#', (zod) => {
  const fresh = () => zod.object({ left: zod.lazy(() => fresh()), right: zod.lazy(() => fresh()) });
  expect(hasDate(fresh())).toBeUndefined();
});
