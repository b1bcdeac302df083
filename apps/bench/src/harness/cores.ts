import { spawnSync } from 'node:child_process'

/** The cores that this process may use, which in a container need not start at 0. None without `taskset`. */
function allowedCores(): number[] {
  const { stdout, status } = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' })
  if (status !== 0) return []
  const ranges = stdout.slice(stdout.lastIndexOf(':') + 1).split(',')
  return ranges.flatMap((range) => {
    const [first = 0, last = first] = range.split('-').map(Number)
    return Array.from({ length: last - first + 1 }, (_, index) => first + index)
  })
}

const cores = allowedCores()

export const isPinned: boolean = cores.length >= 2

/** The command and arguments that run a program on the core of its side. */
export function pinned(side: 'contender' | 'load', command: string, args: string[]): [string, string[]] {
  if (!isPinned) return [command, args]
  return ['taskset', ['-c', String(cores.at(side === 'load' ? 0 : -1)), command, ...args]]
}
