/** Carries "these tables changed" between the instances of an app. Without one, each instance knows only its own writes. */
export interface DataTableBroadcaster {
  /** Sends the text to every instance. It is called after the commit, and a failure is only logged. */
  publish(message: string): void | Promise<void>;
  /** The module calls this once at start-up. If messages may have been lost, call `receive` without one. */
  subscribe(receive: (message?: string) => void): void | Promise<void>;
  /** The module calls this when the app shuts down. */
  close?(): void | Promise<void>;
}
