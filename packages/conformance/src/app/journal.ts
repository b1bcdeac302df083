/** What happened in each request, in order. Tests read it, and steer handlers by writing to it. */
export class Journal {
  readonly #events = new Map<string, string[]>()
  readonly #waiting = new Set<() => void>()

  note(id: string, event: string): void {
    this.#events.set(id, [...this.read(id), event])
    for (const check of this.#waiting) check()
  }

  read(id: string): string[] {
    return this.#events.get(id) ?? []
  }

  take(id: string): string[] {
    const events = this.read(id)
    this.#events.delete(id)
    return events
  }

  /** Waits for `count` events that start with `prefix`, and gives up after `limit` milliseconds. */
  until(id: string, prefix: string, count: number = 1, limit: number = 60_000): Promise<string[]> {
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer)
        this.#waiting.delete(check)
        resolve(this.read(id))
      }
      const check = (): void => {
        if (this.read(id).filter((event) => event.startsWith(prefix)).length >= count) finish()
      }
      // The timer also keeps workerd from cancelling a request that waits for another as hung.
      const timer = setTimeout(finish, limit)
      this.#waiting.add(check)
      check()
    })
  }
}

/** Names an error in an event: by its code if it has one. */
export function label(error: unknown): string {
  const { code, message } = (error ?? {}) as { code?: unknown; message?: unknown }
  return String(code ?? message ?? error)
}

export function queryOf(url: string): URLSearchParams {
  return new URLSearchParams(url.split('?')[1])
}

export function pause(milliseconds: number = 0): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds))
}
