// A redraw would remove an open cell editor, or a nested table with its dialogs. So it waits until they have closed.
const open = new Set<Node>();
const changes = new EventTarget();

/** Keeps the tables around `place` from being redrawn, until the returned function is called. */
export function holdRows(place: Node): () => void {
  open.add(place);
  return () => void (open.delete(place) && changes.dispatchEvent(new Event('change')));
}

/** Tells whether a redraw of the table in `root` would take away something that the user is filling in. */
export function isTyping(root: HTMLElement): boolean {
  const isInRows = (node: Node): boolean => {
    const tree = node.getRootNode();
    if (root.contains(node)) return node.parentElement?.closest('tbody') != null;
    return tree instanceof ShadowRoot && isInRows(tree.host);
  };
  return [...open].some(isInRows);
}

/** Resolves when the table in `root` can be redrawn without taking away what the user is filling in. */
export async function typingEnded(root: HTMLElement): Promise<void> {
  while (isTyping(root)) await new Promise((resolve) => changes.addEventListener('change', resolve, { once: true }));
}
