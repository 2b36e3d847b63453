import { formatPath } from '../../core/contracts/errors.js';
import { alternatives, annotation, resolve, type Shape } from '../../schema/shape/shape.js';

/** The fields, at any depth, that have no description. A shape that is used twice counts once. */
export function undescribedFields(root: Shape): string[] {
  const found = new Set<string>();
  const seen = new Set<Shape>();
  const visit = (shape: Shape, path: string): void => {
    for (const option of alternatives(shape).map(resolve)) {
      if (seen.has(option)) continue;
      seen.add(option);
      if (option.kind === 'array')
        for (const item of [...option.prefix, option.items]) visit(item, `${path}[]`);
      if (option.kind !== 'object') continue;
      for (const [key, field] of option.fields) {
        const place = `${path && `${path}.`}${formatPath([key])}`;
        if (lacksDescription(field.shape)) found.add(place);
        visit(field.shape, place);
      }
      if (option.rest) visit(option.rest, `${path}.*`);
    }
  };
  visit(root, '');
  return [...found];
}

/** A constant, such as a union's tag, needs none, and live targets bring their own. */
function lacksDescription(shape: Shape): boolean {
  const concrete = resolve(shape);
  if (concrete.kind === 'choice' || (concrete.kind === 'enum' && concrete.values.length === 1)) return false;
  return ![shape, ...alternatives(shape)].some((each) => annotation(each, 'description')?.trim());
}
