import ts from 'typescript';

/** Who makes the values of a type: the user (`in`), the library (`out`), or, for a bare export, either. */
export type Flow = 'in' | 'out' | 'either';

const REVERSED = { in: 'out', out: 'in', either: 'either' } as const;
/** Users pass these in but never write one, so they may gain required members. */
const MADE_BY_THE_LIBRARY = ['Mediator', 'Group', 'Context', 'Key'];

/**
 * Walks a released type beside today's, and lists what is gone or newly demanded. Assignability would not do:
 * it accepts the loss of an optional member, and rejects additions, such as one more error code.
 */
export class TypeComparer {
  readonly #checker: ts.TypeChecker;
  readonly #compared = new Map<string, string[]>();

  constructor(checker: ts.TypeChecker) {
    this.#checker = checker;
  }

  compare(released: ts.Type, todays: ts.Type, path: string, flow: Flow): string[] {
    const [old, now] = [this.#resolve(released), this.#resolve(todays)];
    if (old === now) return [];
    if (isUnknown(now)) return flow === 'in' ? [] : [`${path} has lost its type`];
    if (isUnknown(old)) return flow === 'in' ? [`${path} no longer takes any value`] : [];
    if (old.isUnion() || now.isUnion()) return this.#compareUnions(old, now, path, flow);
    if (isObject(old) && isObject(now)) return this.#compareOnce(old, now, path, flow);
    return this.#checker.isTypeAssignableTo(old, now) ? [] : [`${path} has lost ${this.#print(old)}`];
  }

  /** A type that depends on a type parameter stands for everything that it could be. */
  #resolve(type: ts.Type): ts.Type {
    if (!(type.flags & (ts.TypeFlags.Instantiable | ts.TypeFlags.UnionOrIntersection))) return type;
    return this.#checker.getBaseConstraintOfType(type) ?? this.#checker.getUnknownType();
  }

  #compareUnions(old: ts.Type, now: ts.Type, path: string, flow: Flow): string[] {
    const [before, after] = [casesOf(old), casesOf(now)];
    if (flow === 'out' && after.some(isAbsent) && !before.some(isAbsent))
      return [`${path} may now be absent`];
    return before
      .filter((each) => !after.includes(each) && !(flow === 'out' && isAbsent(each)))
      .flatMap((each) => {
        const alike = after.filter((other) => isObject(other) === isObject(each));
        const attempts = alike.map((other) => this.compare(each, other, path, flow));
        return closest(attempts) ?? [`${path} has lost ${this.#print(each)}`];
      });
  }

  #compareOnce(old: ts.Type, now: ts.Type, path: string, flow: Flow): string[] {
    // Keyed by text, because each look at a generic method makes new types, and the walk would never end.
    const key = [
      flow,
      ...[old, now].flatMap((type) => [this.#print(type), type.symbol?.declarations?.[0]?.pos]),
    ].join();
    let faults = this.#compared.get(key);
    if (!faults) {
      this.#compared.set(key, []);
      faults = [...new Set(this.#compareObjects(old, now, path, flow))];
      this.#compared.set(key, faults);
    }
    return faults;
  }

  #compareObjects(old: ts.Type, now: ts.Type, path: string, flow: Flow): string[] {
    const checker = this.#checker;
    // Promises, arrays and the types of dependencies are shared by both packages, so only their arguments can differ.
    const areLists = checker.isArrayLikeType(old) && checker.isArrayLikeType(now);
    if (isReference(old) && isReference(now) && (old.target === now.target || areLists)) {
      const after = checker.getTypeArguments(now);
      return checker.getTypeArguments(old).flatMap((argument, index) => {
        const todays = after[index];
        return todays ? this.compare(argument, todays, path, flow) : [`${path}[${index}] is gone`];
      });
    }
    const isNamed =
      old.symbol?.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class) && path !== old.symbol.name;
    const name = isNamed ? old.symbol.name : path;
    const ownFlow = MADE_BY_THE_LIBRARY.includes(name) ? 'out' : flow;
    return [
      ...this.#compareMembers(old, now, name, ownFlow),
      ...this.#compareIndexes(old, now, name, ownFlow),
      ...this.#compareOverloads(old.getCallSignatures(), now.getCallSignatures(), name, ownFlow),
      ...this.#compareOverloads(
        old.getConstructSignatures(),
        now.getConstructSignatures(),
        `new ${name}`,
        ownFlow,
      ),
    ];
  }

  #compareMembers(old: ts.Type, now: ts.Type, path: string, flow: Flow): string[] {
    const [before, after] = [this.#membersOf(old), this.#membersOf(now)];
    const faults = [...before].flatMap(([name, member]) => {
      const todays = after.get(name);
      if (!todays) return [`${path}.${name} is gone`];
      const [was, is] = [this.#checker.getTypeOfSymbol(member), this.#checker.getTypeOfSymbol(todays)];
      return this.compare(was, is, `${path}.${name}`, flow);
    });
    if (flow !== 'in') return faults;
    const demanded = [...after].filter(
      ([name, member]) => isRequired(member) && !isRequired(before.get(name)),
    );
    return [...faults, ...demanded.map(([name]) => `${path}.${name} is now required`)];
  }

  #compareIndexes(old: ts.Type, now: ts.Type, path: string, flow: Flow): string[] {
    const [was, is] = [old.getStringIndexType(), now.getStringIndexType()];
    if (!was) return [];
    return is ? this.compare(was, is, `${path}[key]`, flow) : [`${path}[key] is gone`];
  }

  #compareOverloads(
    old: readonly ts.Signature[],
    now: readonly ts.Signature[],
    path: string,
    flow: Flow,
  ): string[] {
    return old.flatMap((signature) => {
      const attempts = now.map((todays) => this.#compareSignatures(signature, todays, path, flow));
      return closest(attempts) ?? [`${path} can no longer be called`];
    });
  }

  #compareSignatures(old: ts.Signature, now: ts.Signature, path: string, flow: Flow): string[] {
    const checker = this.#checker;
    const faults = old.parameters.flatMap((parameter, index) => {
      const [todays, place] = [now.parameters[index], `${path}(${parameter.name})`];
      if (!todays) return [`${place} is gone`];
      return this.compare(
        checker.getTypeOfSymbol(parameter),
        checker.getTypeOfSymbol(todays),
        place,
        REVERSED[flow],
      );
    });
    // A function that the user writes may ignore a new argument. One that the user calls must not need it.
    if (flow === 'out' && this.#requiredArguments(now) > this.#requiredArguments(old)) {
      faults.push(`${path} needs more arguments`);
    }
    if (old.getReturnType().flags & ts.TypeFlags.Void && flow !== 'in') return faults;
    return [...faults, ...this.compare(old.getReturnType(), now.getReturnType(), `${path}()`, flow)];
  }

  #requiredArguments({ parameters }: ts.Signature): number {
    return parameters.filter(
      ({ valueDeclaration: node }) =>
        node && ts.isParameter(node) && !node.dotDotDotToken && !this.#checker.isOptionalParameter(node),
    ).length;
  }

  #membersOf(type: ts.Type): Map<string, ts.Symbol> {
    return new Map(type.getProperties().map((member) => [this.#checker.symbolToString(member), member]));
  }

  #print(type: ts.Type): string {
    return this.#checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
  }
}

/** The faults of the candidate that fits best, or undefined if there is no candidate. */
function closest(attempts: string[][]): string[] | undefined {
  return attempts.toSorted((a, b) => a.length - b.length)[0];
}

function casesOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

function isUnknown({ flags }: ts.Type): boolean {
  return !!(flags & (ts.TypeFlags.Unknown | ts.TypeFlags.Any));
}

function isAbsent({ flags }: ts.Type): boolean {
  return !!(flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Null));
}

function isObject({ flags }: ts.Type): boolean {
  return !!(flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection));
}

function isReference(type: ts.Type): type is ts.TypeReference {
  return !!(
    type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference
  );
}

function isRequired(member: ts.Symbol | undefined): boolean {
  return !!member && !(member.flags & ts.SymbolFlags.Optional);
}
