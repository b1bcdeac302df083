import { warn } from '../errors/warn.ts'
import type { Node } from '../graph/node.ts'
import type { SingletonScope } from '../scopes/singleton-scope.ts'
import { below } from './discards.ts'

/** Below the 10 s after which Fastify gives up on start-up, so that the warning comes first. */
const SLOW_MILLISECONDS = 5000

/** The singletons of one container that are being built. It warns of those that are slow. */
export class Builds {
  private readonly running = new Map<SingletonScope, Node[]>()
  private readonly timers = new Map<SingletonScope, ReturnType<typeof setTimeout>>()
  private onNone: (() => void)[] = []
  private readonly watch = (scope: SingletonScope): void => this.warnLater(scope, true)

  get size(): number {
    return this.running.size
  }

  /** Gives a list of just the singleton, which stands for this build as a user of what is below it. */
  add(scope: SingletonScope): Node[] {
    const user = [scope.node]
    scope.onWait = this.watch
    this.running.set(scope, user)
    return user
  }

  /** Gives what `add` gave. */
  delete(scope: SingletonScope): Node[] {
    const user = this.running.get(scope) as Node[]
    scope.onWait = undefined
    this.running.delete(scope)
    if (this.timers.size > 0) clearTimeout(this.timers.get(scope))
    this.timers.delete(scope)
    if (this.running.size === 0) for (const done of this.onNone.splice(0)) done()
    return user
  }

  nodes(): Node[] {
    return [...this.running.values()].flat()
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
    for (const timer of this.timers.values()) clearTimeout(timer)
    this.timers.clear()
  }

  private waitsForAnother({ node }: SingletonScope): boolean {
    const needed = below([node])
    return [...this.running.keys()].some((other) => other.node !== node && needed.has(other.node))
  }

  // A process that awaits a promise which nothing will settle just exits. The first timer keeps it until it has warned.
  private warnLater(scope: SingletonScope, keepsProcess: boolean): void {
    const check = (): void => {
      this.timers.delete(scope)
      if (this.waitsForAnother(scope)) this.warnLater(scope, false)
      else warnOfSlow(scope.node)
    }
    try {
      const timer = setTimeout(check, SLOW_MILLISECONDS)
      if (!keepsProcess) timer.unref?.()
      this.timers.set(scope, timer)
    } catch {
      // A Worker may set no timer while its modules load. It has its own limit on that time.
    }
  }
}

function warnOfSlow({ recipe: { name, at } }: Node): void {
  const source = at ? `\n  Source: ${at}` : ''
  warn(
    'SLOW_SINGLETON',
    `${name} is still being built after ${SLOW_MILLISECONDS / 1000} s, and all that needs it is waiting.\n  Fix: Check what its factory awaits, and give that a time limit.${source}`,
  )
}
