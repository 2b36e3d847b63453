import { createMediator, defineCommand } from 'tool-mediator';
import { createTargets } from 'tool-mediator/ai';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

interface Grid {
  sortBy(column: string): void;
}
declare const grid: Grid;

const grids = createTargets<Grid>();
const Sort = defineCommand({
  name: 'Sort',
  input: z.object({ grid: grids.field.describe('The grid to sort'), column: z.string() }),
});
const mediator = createMediator().handle(Sort, (input) => {
  expectTypeOf(input).toEqualTypeOf<{ grid: Grid; column: string }>();
});

mediator.send(Sort, { grid: 'orders', column: 'name' });
mediator.send(Sort, { column: 'name' });
// @ts-expect-error callers pass the id
mediator.send(Sort, { grid, column: 'name' });

expectTypeOf(grids.add(grid, { id: 'orders', description: 'the orders grid' })).toExtend<Disposable>();
// @ts-expect-error not a grid
grids.add({}, { id: 'orders', description: 'the orders grid' });
