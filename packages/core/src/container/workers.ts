import { warn } from '../errors/warn.ts'
import { WireupError } from '../errors/wireup-error.ts'
import type { Graph } from '../graph/graph.ts'
import type { Node } from '../graph/node.ts'
import type { Callable } from '../providers/parameters.ts'
import { NOT_A_GENERATOR } from '../providers/read-worker.ts'
import type { Recipe } from '../providers/recipe.ts'
import { MAY_WAIT } from '../resolvers/flags.ts'
import { type AnyGenerator, hasGeneratorMethods } from '../resolvers/generators.ts'
import { Pending } from '../resolvers/pending.ts'
import type { ContainerScope } from '../scopes/container-scope.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import type { Family } from './family.ts'
import type { Settings } from './settings.ts'
import { Deadline, LONGEST_TIMER, reportTimeout, type Timed } from './time-limit.ts'

/** What workers need of their container. */
interface WorkerHost extends Timed {
  readonly settings: Settings
  readonly root: ContainerScope
  readonly graph: Graph
  readonly family: Family
}

interface Running {
  /** Its parameters. They stay open while it runs, even if they were built on an override that ends. */
  readonly node: Node
  readonly generator: AnyGenerator
}

/** Starts a container's workers in order, and stops them in reverse. Only a container that lists some has this. */
export class Workers {
  /** The name of the worker that has begun, and has yet to yield. */
  starting: string | undefined = undefined
  private readonly container: WorkerHost
  private readonly recipes: readonly Recipe[]
  private readonly running: Running[] = []
  private stopping: Promise<void> | undefined = undefined
  /** The stopping that follows a failed start. */
  private undoing: Promise<void> | undefined = undefined
  private abortStart: ((error: unknown) => void) | undefined = undefined

  constructor(container: WorkerHost, recipes: readonly Recipe[]) {
    this.container = container
    this.recipes = recipes
  }

  /** Whether they were told to stop, which is for good. */
  get stopped(): boolean {
    return this.stopping !== undefined
  }

  /** If one fails, it stops those before it, and rejects. */
  async start(): Promise<void> {
    const { root, graph, settings } = this.container
    try {
      const nodes = graph.link(this.recipes)
      // No worker begins while a lazy singleton of another may still fail.
      const values = await root.enter(() => Promise.all(nodes.map((node) => this.argumentsOf(node))))
      for (const [index, node] of nodes.entries()) await this.begin(node, values[index] as unknown[])
    } catch (error) {
      if (!this.stopped) this.undoing = this.stopRunning(new Deadline(settings.closeTimeout))
      await this.undoing
      this.undoing = undefined
      throw error
    }
  }

  /** It never rejects: errors go to `onError`. */
  stop(deadline: Deadline): Promise<void> {
    this.stopping ??= this.undoing ?? this.stopRunning(deadline)
    return this.stopping
  }

  private async argumentsOf(node: Node): Promise<unknown> {
    const values = this.container.root.resolve(node, MAY_WAIT)
    return values instanceof Pending ? values.toPromise() : values
  }

  private async begin(node: Node, args: unknown[]): Promise<void> {
    if (this.stopped) throw containerClosed()
    const { root, family } = this.container
    const { recipe } = node
    // What it starts must not inherit the request that happened to start the app.
    const generator = root.enter(() => (recipe.target as Callable)(...args))
    if (!hasGeneratorMethods(generator)) throw misuse(recipe, NOT_A_GENERATOR)
    // It counts as running before it has yielded. A generator queues the `next` that would stop it meanwhile.
    this.running.push({ node, generator })
    family.discards.use(node)
    this.starting = recipe.name
    const timer = this.warnIfSlow(recipe)
    try {
      const first = await new Promise<IteratorResult<unknown>>((resolve, reject) => {
        this.abortStart = reject
        Promise.resolve(root.enter(() => generator.next())).then(resolve, reject)
      })
      if (first.done) throw misuse(recipe, `finished without yielding.${YIELD_ONCE}`)
    } finally {
      clearTimeout(timer)
      this.starting = undefined
      this.abortStart = undefined
    }
  }

  private async stopRunning(deadline: Deadline): Promise<void> {
    const { container } = this
    for (let worker = this.running.pop(); worker; worker = this.running.pop()) {
      const { name, at } = worker.node.recipe
      const ended = container.root.enter(end, worker).catch((error) => container.root.report(error, name))
      if (!(await deadline.hasTimeFor(ended))) {
        const what = `the worker ${name}${at ? ` (${at})` : ''} to ${this.starting ? 'start' : 'stop'}`
        const error = reportTimeout(container, what, 'Give what it awaits a time limit', name)
        this.abortStart?.(error)
      }
      container.family.discards.release([worker.node])
    }
  }

  private warnIfSlow({ name, at }: Recipe): ReturnType<typeof setTimeout> | undefined {
    const { slowAfter } = this.container.settings
    const message = `The worker ${name} has not yielded after ${slowAfter / 1000} s, and the start is waiting for it.\n  Fix: Start its loop without awaiting it, and then yield.${at ? `\n  Source: ${at}` : ''}`
    return slowAfter < LONGEST_TIMER ? setTimeout(warn, slowAfter, 'SLOW_SINGLETON', message) : undefined
  }
}

const YIELD_ONCE = '\n  Fix: Start the work, yield exactly once, and stop it after the yield.'

async function end({ node, generator }: Running): Promise<void> {
  if ((await generator.next()).done) return
  await generator.return(undefined)
  throw misuse(node.recipe, `yielded twice.${YIELD_ONCE}`)
}

function misuse({ name, at }: Recipe, text: string): WireupError {
  return new WireupError('INVALID_GENERATOR', `The worker ${name} ${text}${at ? `\n  Source: ${at}` : ''}`)
}
