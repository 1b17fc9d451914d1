/** Copies plain objects and arrays, cycles included. Anything else, and whatever cannot be read, passes as it is. */
export const copy = (value: unknown, copies?: Map<unknown, unknown>): unknown => {
  try {
    // `$$typeof` marks a React element. A plain object's prototype has none of its own, in whichever realm it was made.
    if (
      value &&
      !(value as { $$typeof?: symbol }).$$typeof &&
      (Array.isArray(value) || !Object.getPrototypeOf(Object.getPrototypeOf(value) || value))
    ) {
      // Spreading makes a `__proto__` key an own property, which the assignment below then finds.
      const clone = (Array.isArray(value) ? value.slice() : { ...value }) as Record<string, unknown>;
      for (const key in clone) {
        if (typeof clone[key] === 'object') {
          // Made only now: most payloads are flat.
          copies ||= new Map();
          clone[key] = copies.set(value, clone).get(clone[key]) || copy(clone[key], copies);
        }
      }
      return clone;
    }
  } catch {}
  return value;
};
