import { warn } from '../errors/warn.ts'
import type { Node } from '../graph/node.ts'
import { below } from '../overrides/reach.ts'
import type { SingletonScope } from '../scopes/singleton-scope.ts'
import { LONGEST_TIMER } from './time-limit.ts'

/** The singletons of one container that are being built. It warns of those that are slow. */
export class Builds {
  private readonly running = new Map<SingletonScope, Node>()
  private timers: Map<SingletonScope, ReturnType<typeof setTimeout>> | undefined
  private onNone: (() => void)[] = []
  private readonly watch = (scope: SingletonScope): void => this.warnLater(scope, true)
  private readonly slowAfter: number

  constructor(slowAfter: number) {
    this.slowAfter = slowAfter
  }

  get size(): number {
    return this.running.size
  }

  [Symbol.iterator](): Iterator<Node> {
    return this.running.values()
  }

  add(scope: SingletonScope): void {
    if (this.slowAfter < LONGEST_TIMER) scope.onWait = this.watch
    this.running.set(scope, scope.node)
  }

  delete(scope: SingletonScope): void {
    scope.onWait = undefined
    this.running.delete(scope)
    if (this.timers) {
      clearTimeout(this.timers.get(scope))
      this.timers.delete(scope)
    }
    if (this.onNone.length > 0 && this.running.size === 0) for (const done of this.onNone.splice(0)) done()
  }

  whenNone(): Promise<void> {
    return new Promise((resolve) => (this.running.size === 0 ? resolve() : this.onNone.push(resolve)))
  }

  /** The names of those that hold things up: the ones that aren't just waiting for another. */
  names(): string[] {
    return [...this.running.keys()]
      .filter((scope) => !this.waitsForAnother(scope))
      .map(({ node }) => node.recipe.name)
  }

  /** For when nobody waits for these builds any more, so that their timers don't keep the process alive. */
  stopWatching(): void {
    for (const timer of this.timers?.values() ?? []) clearTimeout(timer)
    this.timers = undefined
  }

  private waitsForAnother({ node }: SingletonScope): boolean {
    const needed = below([node])
    return [...this.running.keys()].some((other) => other.node !== node && needed.has(other.node))
  }

  // A process that awaits a promise which nothing will settle just exits. The first timer keeps it until it has warned.
  private warnLater(scope: SingletonScope, keepsProcess: boolean): void {
    const check = (): void => {
      this.timers?.delete(scope)
      if (this.waitsForAnother(scope)) this.warnLater(scope, false)
      else warnOfSlow(scope.node, this.slowAfter)
    }
    try {
      const timer = setTimeout(check, this.slowAfter)
      if (!keepsProcess) timer.unref?.()
      this.timers ??= new Map()
      this.timers.set(scope, timer)
    } catch {
      // A Worker may set no timer while its modules load. It has its own limit on that time.
    }
  }
}

const MOST_NAMES = 5

/** A sentence for the error of any timeout, which names the singletons that are still being built. Or nothing. */
export function describeBuilds(builds: readonly Builds[]): string {
  const names = builds.flatMap((each) => each.names())
  const more = names.length > MOST_NAMES ? `, and ${names.length - MOST_NAMES} more` : ''
  return names.length > 0 ? ` Still being built: ${names.slice(0, MOST_NAMES).join(', ')}${more}.` : ''
}

function warnOfSlow({ recipe: { name, at } }: Node, milliseconds: number): void {
  const source = at ? `\n  Source: ${at}` : ''
  warn(
    'SLOW_SINGLETON',
    `${name} is still being built after ${milliseconds / 1000} s, and all that needs it is waiting.\n  Fix: Check what its factory awaits, and give that a time limit. If it is known to be slow, raise the container's \`slowAfter\`.${source}`,
  )
}
