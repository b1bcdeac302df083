type Operation = () => unknown

async function repeatAwaiting(operations: readonly Operation[], times: number): Promise<void> {
  for (let time = 0; time < times; time++) {
    for (let index = 0; index < operations.length; index++) await operations[index]?.()
  }
}

function repeat(operations: readonly Operation[], times: number): void {
  for (let time = 0; time < times; time++) {
    for (let index = 0; index < operations.length; index++) operations[index]?.()
  }
}

/** Gives a function that runs the operations in turn for a while, and tells the nanoseconds that one took. */
export async function timer(
  operations: readonly Operation[],
): Promise<(milliseconds: number) => Promise<number>> {
  const first = operations[0]?.()
  const run = first instanceof Promise ? repeatAwaiting : repeat
  await first
  let batch = 1

  return async (milliseconds) => {
    const start = performance.now()
    let now = start
    let count = 0
    do {
      const before = now
      await run(operations, batch)
      now = performance.now()
      count += batch * operations.length
      // Batches grow until reading the clock costs nothing beside them.
      if (now - before < 1) batch *= 2
    } while (now - start < milliseconds)
    return ((now - start) * 1e6) / count
  }
}
