/** A map that forgets its oldest entries. */
export interface Recent<Key, Value> extends Map<Key, Value> {
  _oldest?: Iterator<Key>;
}

export const remember = <Key, Value>(map: Recent<Key, Value>, key: Key, value: Value, limit = 1000): Value => {
  map.delete(key);
  map.set(key, value);
  if (map.size > limit) {
    // One iterator lasts: a new one would first have to skip every entry deleted so far.
    map._oldest ||= map.keys();
    map.delete(map._oldest.next().value);
  }
  return value;
};

export const getOrCreate = <Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value => {
  if (!map.has(key)) map.set(key, create());
  return map.get(key) as Value;
};
