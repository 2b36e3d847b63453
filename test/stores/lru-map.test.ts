import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LruMap } from '../../src/stores/lru-map.js';

const step = fc.record({
  action: fc.constantFrom('get', 'set', 'set', 'delete'),
  key: fc.constantFrom(...'abcdef'),
  size: fc.nat(12),
});

it('holds and evicts what a plain list in order of use would', () => {
  const agrees = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const [evicted, dropped] = [[], []];
    const map = new LruMap({ maxSize: 10, maxEntries: 3, onEvict: (_, value) => evicted.push(value) });
    let list = [];
    for (const step of steps) {
      const found = list.find(({ key }) => key === step.key);
      list = list.filter((each) => each !== found);
      if (step.action === 'delete') map.delete(step.key);
      if (step.action === 'get') expect(map.get(step.key)).toBe(found);
      if (step.action === 'get' && found) list.unshift(found);
      if (step.action === 'set') {
        map.set(step.key, step, step.size);
        list.unshift(step);
      }
      while (list.length > 3 || (list.length > 1 && list.reduce((sum, { size }) => sum + size, 0) > 10))
        dropped.push(list.pop());
      expect([[...map.values()], evicted]).toEqual([list, dropped]);
    }
  });
  fc.assert(agrees, { seed: 1 });
});
