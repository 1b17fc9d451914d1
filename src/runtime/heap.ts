/**
 * A skew heap: a tree in which each item precedes all below it. Any item can join or leave in amortised O(log n).
 * Items that come in order form a chain, and then both cost O(1).
 */
export interface Heap<Item extends HeapItem = HeapItem> extends Parent {
  /** The item that precedes all others. */
  _first?: Item;
  /** The item that joined last. It may have left since. */
  _latest?: HeapItem;
}

interface Parent {
  _first?: HeapItem;
  _second?: HeapItem;
}

export interface HeapItem extends Parent {
  /** Lowest first; among equals, lowest `_order` first. */
  _rank: number;
  _order: number;
  _heap?: Heap;
  _parent?: Parent;
}

const precedes = (item: HeapItem, other: HeapItem): boolean =>
  (item._rank - other._rank || item._order - other._order) < 0;

/** Merges two trees into the parent's `_first`. Each item on the way swaps its children, which keeps the way short. */
const merge = (parent: Parent, tree: HeapItem | undefined, other: HeapItem | undefined): void => {
  for (;;) {
    if (!tree || (other && precedes(other, tree))) [tree, other] = [other, tree];
    parent._first = tree;
    if (tree) tree._parent = parent;
    if (!other) return;
    parent = tree as HeapItem;
    tree = parent._second;
    parent._second = parent._first;
  }
};

/** Moves the item out of the heap that it is in, if any, and into the one given, if any. */
export const moveTo = (item: HeapItem | undefined, heap?: Heap): void => {
  if (!item || item._heap === heap) return;
  if (item._parent) {
    if (item._parent._second === item) item._parent._second = item._parent._first;
    merge(item._parent, item._first, item._second);
    item._parent = item._first = item._second = undefined;
  }
  item._heap = heap;
  if (heap) {
    const parent = heap._latest?._heap === heap && precedes(heap._latest, item) ? heap._latest : heap;
    merge(parent, parent._first, item);
    heap._latest = item;
  }
};
