/** A base class that makes `this` an object that exists already, so that a subclass's fields are added to it. */
class Existing {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: returning it is what the class is for
    return target;
  }
}

/**
 * Works as a `WeakMap`, by a private field on each key, which no copy, comparison or JSON shows. A real one that
 * gains an entry for every tool call makes the garbage collector cost more than the rest of the call.
 */
export function hiddenField<Value>(): {
  get(key: object): Value | undefined;
  set(key: object, value: Value): void;
} {
  const ofFrozen = new WeakMap<object, Value>();
  return class Holder extends Existing {
    #value: Value | undefined;

    static get(key: object): Value | undefined {
      return #value in key ? key.#value : ofFrozen.get(key);
    }

    static set(key: object, value: Value): void {
      if (#value in key) key.#value = value;
      else if (Object.isExtensible(key)) new Holder(key).#value = value;
      else ofFrozen.set(key, value);
    }
  };
}
