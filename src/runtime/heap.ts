/** A binary min-heap in a plain array. Items know their place, so any of them can leave in O(log n). */
export interface HeapItem {
  /** Lowest first; among equals, lowest `_order` first. */
  _rank: number;
  _order: number;
  _heap?: HeapItem[];
  _index?: number;
}

const precedes = (first: HeapItem, second: HeapItem): boolean =>
  (first._rank - second._rank || first._order - second._order) < 0;

/** Puts the item into the hole at `index`, moving the hole up or down until the order holds. */
const settle = (heap: HeapItem[], item: HeapItem, index: number): void => {
  for (;;) {
    let next = (index - 1) >> 1;
    if (!index || !precedes(item, heap[next])) {
      next = 2 * index + 1;
      if (next + 1 < heap.length && precedes(heap[next + 1], heap[next])) next++;
      if (next >= heap.length || !precedes(heap[next], item)) break;
    }
    heap[index] = heap[next];
    heap[index]._index = index;
    index = next;
  }
  heap[index] = item;
  item._index = index;
};

/** Moves the item out of the heap that it is in, if any, and into the one given, if any. */
export const moveTo = (item: HeapItem | undefined, heap?: HeapItem[]): void => {
  if (item && item._heap !== heap) {
    const last = item._heap?.pop();
    if (last && last !== item) settle(item._heap as HeapItem[], last, item._index as number);
    item._heap = heap;
    if (heap) settle(heap, item, heap.length);
  }
};
