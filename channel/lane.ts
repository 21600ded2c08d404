// Keeps steps in order when only some are asynchronous, and costs the others no promise.

type Step = () => Promise<void> | void;

/** Calls `next` with the value: at once, unless it is a promise. */
export function andThen<T, R>(value: T | Promise<T>, next: (value: T) => R): R | Promise<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export class Lane {
  /** Present while a step is unfinished; it resolves when all are done. */
  busy?: Promise<void>;
  readonly #steps: Step[] = [];
  readonly #failed: (error: Error) => void;

  constructor(failed: (error: Error) => void) {
    this.#failed = failed;
  }

  run(step: Step): void {
    if (this.busy) return void this.#steps.push(step);
    const wait = this.#attempt(step);
    if (wait) this.busy = this.#drain(wait);
  }

  #attempt(step: Step): Promise<void> | void {
    try {
      return step()?.catch(this.#failed);
    } catch (error) {
      this.#failed(error as Error);
    }
  }

  async #drain(first: Promise<void>): Promise<void> {
    await first;
    while (this.#steps.length > 0) {
      for (const step of this.#steps.splice(0)) {
        const wait = this.#attempt(step);
        if (wait) await wait;
      }
    }
    this.busy = undefined;
  }
}
