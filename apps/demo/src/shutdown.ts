import { constants } from 'node:os'

/** How long running requests and jobs get to finish. Then their clients are cut off. All in milliseconds. */
export const DRAIN_TIMEOUT = 5000
/** How much longer the container waits for their scopes. Then it rolls them back. */
export const CLOSE_TIMEOUT = 2000
/** When the process exits, whatever is still open. Docker would kill it at ten seconds. */
const SHUTDOWN_LIMIT = 9000

/** One Ctrl-C arrives twice under npm: from the terminal, and a moment later from npm itself. */
const SAME_KEYPRESS = 250

/** Settles at the first SIGINT or SIGTERM. The process then ends within the limit, or at a second signal. */
export function stopSignal(): Promise<void> {
  let firstAt: number | undefined
  return new Promise((resolve) => {
    function onSignal(signal: NodeJS.Signals): void {
      if (firstAt === undefined) {
        firstAt = performance.now()
        setTimeout(exit, SHUTDOWN_LIMIT, 1, `Could not stop cleanly within ${SHUTDOWN_LIMIT} ms.`).unref()
        resolve()
      } else if (performance.now() - firstAt > SAME_KEYPRESS) {
        exit(128 + constants.signals[signal], `Stopped at once by ${signal}.`)
      }
    }
    process.on('SIGINT', onSignal).on('SIGTERM', onSignal)
  })
}

/** Announces that the process is ready, and settles when it is asked to stop. */
export async function untilSignal(announcement: string): Promise<void> {
  const stopped = stopSignal()
  console.log(announcement)
  await stopped
  console.log('Stopping once running work is done. Press Ctrl-C again to stop at once.')
}

/** Waits for `work`, and calls `interrupt` if that takes longer than running work is given. */
export async function drain(work: Promise<unknown>, interrupt: () => void): Promise<void> {
  const timer = setTimeout(interrupt, DRAIN_TIMEOUT)
  await work.finally(() => clearTimeout(timer))
}

// Nothing is left half written: the database rolls back the transaction of a connection that drops.
function exit(code: number, message: string): never {
  console.error(`${message} Work that was not committed is rolled back.`)
  process.exit(code)
}
