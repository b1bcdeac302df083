import { finishCall } from './make.ts'
import { MustWait, Pending } from './pending.ts'
import { mayWait, type Plan, type Resolver } from './plan.ts'
import { asList } from './prepare.ts'
import { join, resolve } from './resolve.ts'
import { keepDisposable } from './resource.ts'
import { canShareContext, inSharedContext, isPlainFunction } from './shared-context.ts'
import { EMPTY, NO_SLOTS, read, tableFor, write, youngArray } from './slots.ts'
import { givesArguments, PendingArguments, PendingInputs } from './waiting.ts'

/** The JIT gives up on very large functions. Past this many plans, the rest get functions of their own. */
const MOST_INLINED = 24

const HELPERS = {
  finishCall,
  keepDisposable,
  resolve,
  join,
  read,
  write,
  youngArray,
  NO_SLOTS,
  EMPTY,
  MustWait,
  Pending,
  PendingArguments,
  PendingInputs,
}

let allowed = true
let count = 0

/**
 * Writes out what `resolve` does for one plan and the plans below it. `resolve` sees every class in the app, so
 * the JIT can specialise neither its `new` nor its look for a dispose method. The text holds only names and
 * numbers of our own. Gives `false` where code generation is forbidden, as on Workers.
 */
export function generate(root: Plan): boolean {
  const plans = new Set([root])
  const resolvers = new Map<Plan, Resolver | undefined>()
  for (const plan of plans) {
    if (!allowed || plan.generated) continue
    const writer = new Writer(plan)
    resolvers.set(plan, compile(plan, writer))
    for (const callee of writer.callees) plans.add(callee)
  }
  // They call each other, so it is all of them or none.
  if (allowed) for (const [plan, resolver] of resolvers) plan.generated = resolver
  return allowed
}

function compile(
  root: Plan,
  { setUp, code, result, locals, constants, sharesContext }: Writer,
): Resolver | undefined {
  // Equal texts would share what the JIT learns, so each function has a name of its own.
  const head = sharesContext ? '(call) { const { scope, now } = call;' : '(scope, now) {'
  const text = `${setUp}return function resolve${count++}${head} let table, index, laidOut, ${locals}\n${code}return ${result} }`
  const names = [...Object.keys(HELPERS), ...constants.map((_, index) => `k${index}`)]
  try {
    const made = new Function(...names, text)(...Object.values(HELPERS), ...constants)
    return sharesContext ? inSharedContext(root, made) : made
  } catch (error) {
    // A mistake in the text is ours, and must not pass for a runtime's refusal.
    if (error instanceof SyntaxError) throw error
    allowed = false
    return undefined
  }
}

/** Each method that takes a plan adds the statements for its value, and gives the name that then holds it. */
class Writer {
  readonly constants: unknown[] = []
  readonly locals: string[] = []
  /** The plans that didn't fit, and need functions of their own. */
  readonly callees: Plan[] = []
  readonly result: string
  readonly sharesContext: boolean
  /** Runs once, when the function is made. */
  setUp = ''
  code = ''
  private readonly scoped = new Map<Plan, string>()
  private inlined = 0

  constructor(root: Plan) {
    this.sharesContext = canShareContext(root)
    this.result = this.inline(root)
    if (this.scoped.size > 0) this.layOutTable()
  }

  /**
   * A scope that has no values yet gets a table with a place for each of ours. The code knows those places, which
   * hold until the table has to grow.
   */
  private layOutTable(): void {
    const { slots, room } = tableFor(Array.from(this.scoped.keys(), ({ slot }) => slot))
    const items = Array.from(slots, (item) => (item === EMPTY ? 'EMPTY' : (item ?? 0)))
    const placed = this.code.replace(/\bat(\d+)/g, (_, slot) => `${slots.indexOf(Number(slot)) + 1}`)
    this.code = `if (scope.slots === NO_SLOTS) scope.slots = laidOut = youngArray(${items}), scope.room = ${room}\n${placed}`
  }

  private input(plan: Plan): string {
    if (plan.fixed.built) return this.constant(plan.fixed.value)
    const known = this.scoped.get(plan)
    if (known) {
      // Its statements were skipped if the scope already had the service that they stand under.
      this.code += `if (${known} === EMPTY) ${known} = resolve(${this.constant(plan)}, scope, now)\n`
      return known
    }
    if (!plan.host && this.inlined < MOST_INLINED) return this.inline(plan)
    const name = this.local()
    if (!plan.host) this.callees.push(plan)
    const self = this.constant(plan)
    this.code += plan.host
      ? `${name} = resolve(${self}, scope, now)\n`
      : `${name} = ${self}.generated(scope, now)\n`
    return name
  }

  private inline(plan: Plan): string {
    const { slot } = plan
    const name = this.local()
    this.inlined++
    if (!slot) {
      this.build(plan, name)
      this.refuseToWait(plan, name)
      return name
    }
    this.scoped.set(plan, name)
    // These are `read` and `write`, with the cases that need no search written out.
    const isLaidOut = '(table = scope.slots) === laidOut'
    const key = `table[index = ${slot} & (table.length - 2)]`
    this.code += `if ((${name} = ${isLaidOut} ? table[at${slot}] : ${key} === ${slot} ? table[index + 1]
      : table[index] === 0 ? EMPTY : read(scope, ${slot})) === EMPTY) {\n`
    this.build(plan, name)
    this.code += `if (${isLaidOut}) table[at${slot}] = ${name}
      else if (scope.room === 0 || ${key} !== 0) write(scope, ${slot}, ${name})
      else scope.room--, table[index] = ${slot}, table[index + 1] = ${name}\n`
    this.refuseToWait(plan, name)
    this.code += '}\n'
    if (mayWait(plan))
      this.code += `else if (${name} instanceof Pending) ${name} = join(${name}, ${this.constant(plan)}, scope, now)\n`
    return name
  }

  private build(plan: Plan, name: string): void {
    const { node, inputs, make, unguarded } = plan
    const self = this.constant(plan)
    if (plan.async) this.code += `if (now) throw new MustWait(${self}.node)\n`
    const args = inputs.map((input) => this.input(input))
    const waits = args.filter((_, index) => mayWait(inputs[index] as Plan))
    if (waits.length > 0) {
      const anyPending = waits.map((arg) => `${arg} instanceof Pending`).join(' || ')
      const kind = givesArguments(plan) ? 'PendingArguments' : 'PendingInputs'
      this.code += `if (${anyPending}) ${name} = new ${kind}(${self}, scope, [${args}], ${inputs.findIndex(mayWait)})\nelse `
    }
    const callsItself = this.sharesContext && isPlainFunction(plan)
    if (make !== unguarded && (unguarded === asList || plan.plainClass || callsItself)) {
      const anyMissing = args.map((arg) => `${arg} == null`).join(' || ')
      this.code += `if (${anyMissing}) ${name} = ${this.constant(make)}(${self}, scope, [${args}], now)\nelse `
    }
    if (unguarded === asList) this.code += `${name} = [${args}]\n`
    else if (callsItself) this.call(plan, name, args)
    else if (!plan.plainClass) {
      this.setUp += `${self}.findDispose ??= (value) => value?.[Symbol.asyncDispose] ?? value?.[Symbol.dispose]\n`
      this.code += `${name} = ${this.constant(make)}(${self}, scope, [${args}], now)\n`
    } else {
      const building = this.constant(node)
      this.code += `{ scope.building = ${building}
        ${name} = new ${this.constant(plan.plainClass)}(${args})
        if (${name}[Symbol.asyncDispose] || ${name}[Symbol.dispose]) keepDisposable(${name}, ${building}, scope) }\n`
    }
  }

  /** Calls a plain function in the shared context. Whatever may be a promise, a generator or a resource is handed on. */
  private call(plan: Plan, name: string, args: string[]): void {
    const self = this.constant(plan)
    this.code += `if (call.isTaken) ${name} = ${this.constant(plan.make)}(${self}, scope, [${args}], now)
      else { call.factory = scope.building = ${this.constant(plan.node)}
        ${name} = ${this.constant(plan.node.recipe.target)}(${args})
        if ((typeof ${name} === 'object' && ${name} !== null && ('then' in ${name} || 'next' in ${name}))
          || ${name}?.[Symbol.asyncDispose] || ${name}?.[Symbol.dispose]) {
          ${name} = finishCall(${self}, call, [${args}], ${name})
          call.isTaken = call.factory !== undefined
        } else call.factory = undefined }\n`
  }

  private refuseToWait(plan: Plan, name: string): void {
    if (mayWait(plan))
      this.code += `if (now && ${name} instanceof Pending) throw new MustWait(${this.constant(plan.node)})\n`
  }

  private constant(value: unknown): string {
    return `k${this.constants.push(value) - 1}`
  }

  private local(): string {
    return `v${this.locals.push(`v${this.locals.length} = EMPTY`) - 1}`
  }
}
