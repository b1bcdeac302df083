import type { Function as FunctionNode, MethodDefinition, Node, ObjectMethodProperty } from 'oxc-parser'
import { quote } from '../signature/output.ts'
import { type Callable, closest, keyName, nameOf, parentOf, statementsOf } from '../source/nodes.ts'
import type { Plan } from './plan.ts'

const USES_SUPER = /\bsuper\s*[.[]/

/** An object's method loses `super` when it is moved into a call. */
export function canWrap({ module }: Plan, callable: Callable): boolean {
  return parentOf(callable)?.type !== 'Property' || !USES_SUPER.test(module.file.textOf(callable))
}

/** Puts `withInjection(fn, signature)` wherever the function would have been. */
export function wrapFunction(
  plan: Plan,
  callable: Callable,
  signature: string,
  helper: 'withInjection' | 'withDefaults' = 'withInjection',
): void {
  const wrapper: Wrapper = [`${plan.output.helper(helper)}(`, `, ${signature})`]
  const holder = parentOf(callable)
  if (holder && 'kind' in holder && (holder.kind === 'get' || holder.kind === 'set')) {
    const fix = 'use a method, or call `injected(Key)` in the body.'
    throw plan.module.file.error('MISPLACED_INJECTION', holder, "A setter can't be injected.", fix)
  }
  if (holder?.type === 'MethodDefinition') wrapMethod(plan, holder, wrapper)
  else if (holder?.type === 'Property' && holder.method) wrapObjectMethod(plan, holder, wrapper)
  else if (callable.type === 'FunctionDeclaration') wrapDeclaration(plan, callable, wrapper)
  else wrapExpression(plan, callable, wrapper)
}

/** Adds the properties of an object to a function, which stays the same function. */
export function tagFunction(plan: Plan, callable: Callable, properties: string): void {
  const { output } = plan
  const assign = `${output.global('Object')}.assign(`
  if (callable.type !== 'FunctionDeclaration') {
    replace(plan, callable, named(callable, [assign, `, ${properties})`]))
    return
  }
  const name = callable.id?.name ?? output.uniqueName()
  if (!callable.id) output.text.appendLeft(headEnd(plan, callable), ` ${name}`)
  output.hoist(blockOf(callable), `${assign}${name}, ${properties});`)
}

/** The code that goes before and after a function. */
type Wrapper = [before: string, after: string]

function wrapExpression(plan: Plan, callable: Callable, wrapper: Wrapper): void {
  const { id } = callable
  if (!id || !plan.module.file.textOf(callable.body ?? callable).includes(id.name)) {
    replace(plan, callable, named(callable, wrapper))
    return
  }
  // A function that calls itself must reach the wrapper, so its name moves to a variable around it.
  const [before, after] = named(callable, wrapper)
  plan.output.text.update(id.start, id.end, '')
  replace(plan, callable, [`((${id.name}) => ${id.name} = ${before}`, `${after})()`])
}

/**
 * A declaration can be called before its line has run, and through an import cycle even before its module
 * has. So it stays a declaration, which forwards to a wrapper made on first use and takes on its properties.
 */
function wrapDeclaration(plan: Plan, callable: FunctionNode, wrapper: Wrapper): void {
  const { output } = plan
  const name = callable.id?.name ?? output.uniqueName()
  const get = output.uniqueName()
  const [before, after] = named(callable, wrapper)
  const stub = `function ${name}(...args) { return ${get}().apply(this, args) }`
  output.surround(
    callable.start,
    callable.end,
    `${stub} function ${get}() { return ${get}.made ??= ${before}`,
    `${after} }`,
  )
  if (callable.id) output.text.update(callable.id.start, callable.id.end, '')
  const object = output.global('Object')
  output.hoist(
    blockOf(callable),
    `${object}.defineProperties(${name}, ${object}.getOwnPropertyDescriptors(${get}()));`,
  )
}

/** The method stays in its class, for `super`. A static block swaps it before any legacy decorator sees it. */
function wrapMethod({ module, output }: Plan, method: MethodDefinition, [before, after]: Wrapper): void {
  const body = parentOf(method)
  if (body?.type !== 'ClassBody') return
  const { key, computed } = method
  if (key.type !== 'PrivateIdentifier') {
    const name = keyName(key, computed)
    const holder = method.static ? 'this' : 'this.prototype'
    const member = `${holder}[${name === undefined ? module.file.textOf(key) : quote(name)}]`
    let swap = `${member} = ${before}${member}${after}`
    // A decorator may hide the method in a wrapper of its own, and start-up checks still have to find it.
    if (name !== undefined && method.decorators.length > 0) {
      const symbol = `${output.global('Symbol')}.for(${quote(`wireup.method:${name}`)})`
      swap = `${output.global('Object')}.defineProperty(${holder}, ${symbol}, { value: ${swap} })`
    }
    output.text.appendLeft(body.start + 1, ` static { ${swap} }`)
    return
  }
  // A private method can't be assigned to, so it is renamed, and a field takes its name.
  const hidden = `#${output.uniqueName()}`
  for (const member of body.body) {
    if ('key' in member && member.key.type === 'PrivateIdentifier' && member.key.name === key.name) {
      output.text.update(member.key.start, member.key.end, hidden)
    }
  }
  const field = `${method.static ? 'static ' : ''}#${key.name}`
  output.text.appendLeft(body.start + 1, ` ${field} = ${before}this.${hidden}${after};`)
}

/** `async list() {}` becomes `list: wrapper({ async list() {} }.list)`. */
function wrapObjectMethod(
  { module, output }: Plan,
  method: ObjectMethodProperty,
  [before, after]: Wrapper,
): void {
  const { file } = module
  if (USES_SUPER.test(file.textOf(method.value))) {
    const cause = "An object's method can't both use `super` and have injected parameters."
    throw file.error(
      'MISPLACED_INJECTION',
      method,
      cause,
      'use a class, or call `injected(Key)` in the body.',
    )
  }
  const name = keyName(method.key, method.computed)
  const key = `[${name === undefined ? file.textOf(method.key) : quote(name)}]`
  output.surround(method.start, method.end, `${key}: ${before}{ `, ` }${key}${after}`)
}

/** An argument has no name, but a property's value has, and stack traces show it. */
function named(callable: Callable, [before, after]: Wrapper): Wrapper {
  const name = nameOf(callable)
  return name === undefined || name === '__proto__'
    ? [before, after]
    : [`${before}{ ${quote(name)}: `, ` }[${quote(name)}]${after}`]
}

function replace({ output }: Plan, callable: Callable, [before, after]: Wrapper): void {
  output.surround(callable.start, callable.end, before, after)
  // A line that starts with `[` or `(` continues a call, though not the arrow function that stood here.
  let last: Node = callable
  while (parentOf(last)?.end === callable.end && !ENDS_WITH_SEMICOLON.has(last.type))
    last = parentOf(last) ?? last
  const isLoopHead = last.type === 'VariableDeclaration' && parentOf(last)?.type === 'ForStatement'
  if (ENDS_WITH_SEMICOLON.has(last.type) && !isLoopHead) output.endStatement(callable.end)
}

const ENDS_WITH_SEMICOLON = new Set([
  'ExportDefaultDeclaration',
  'ExpressionStatement',
  'PropertyDefinition',
  'ReturnStatement',
  'VariableDeclaration',
])

function blockOf(declaration: Node): Node {
  return closest(declaration, (node): node is Node => statementsOf(node) !== undefined) ?? declaration
}

/** Where the name of an anonymous `function` or `function*` would be. */
function headEnd({ module }: Plan, callable: Callable): number {
  const head = /^(?:async\s+)?function(?:\s*\*)?/.exec(module.file.textOf(callable))
  return callable.start + (head?.[0].length ?? 0)
}
