/** Holds the keys that are typed while an editor's code loads. The returned function types them into the editor. */
export function holdKeys(root: HTMLElement): () => Promise<void> {
  const held: KeyboardEvent[] = [];
  const released = new AbortController();
  const hold = (event: KeyboardEvent): void => {
    if (!event.isTrusted || event.ctrlKey || event.metaKey || /^F\d/.test(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    held.push(event);
  };
  root.addEventListener('keydown', hold, { capture: true, signal: released.signal });

  return async () => {
    for (let next = held.shift(); next; next = held.shift()) {
      const { key, shiftKey } = next;
      const again = new KeyboardEvent('keydown', { key, shiftKey, bubbles: true, cancelable: true });
      const isText = (root.getRootNode() as ShadowRoot).activeElement?.dispatchEvent(again);
      if (isText && [...key].length === 1) document.execCommand('insertText', false, key);
      if (isText && key === 'Backspace') document.execCommand('delete');
      // After Tab, the next key waits for the next editor to open.
      if (key === 'Tab') await new Promise((resolve) => setTimeout(resolve));
    }
    released.abort();
  };
}
