/** Has the browser ask before the user leaves the page with unsaved typing, until `signal` aborts. */
export function askBeforeLeaving(hasTyping: () => boolean, signal: AbortSignal): void {
  addEventListener('beforeunload', (event) => hasTyping() && event.preventDefault(), { signal });
}
