/** Carries "these tables changed" between the instances of an app. Without one, each instance knows only its own writes. */
export interface DataTableBroadcaster {
  /** Sends the text to every instance. It is called after the commit, and a failure is only logged. */
  publish(message: string): void | Promise<void>;
  /** Called once at start-up. Call `receive` without a message after a gap in which some may have been lost. */
  subscribe(receive: (message?: string) => void): void | Promise<void>;
  /** Called when the app shuts down. */
  close?(): void | Promise<void>;
}
