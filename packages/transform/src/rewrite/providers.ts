import type { CallExpression, Class, Node } from 'oxc-parser'
import { parentClass } from '../follow/base-class.ts'
import { isAmbient, namesOf } from '../follow/block-names.ts'
import { followValue } from '../follow/follow-name.ts'
import { type Context, EVERYWHERE, enter } from '../follow/resolve-type.ts'
import { describesItself, ownConstructor } from '../signature/constructors.ts'
import { hasOption, keySource } from '../signature/provider-options.ts'
import { type SignatureOptions, writeResultSignature, writeSignature } from '../signature/write-signature.ts'
import {
  declarationOf,
  isCallable,
  isClass,
  keyName,
  nameOf,
  staticFunctionOf,
  type Target,
  unwrap,
} from '../source/nodes.ts'
import { fileOf } from '../source/parsed-file.ts'
import { signPossibleTargets } from './listings.ts'
import { type Plan, targetOf } from './plan.ts'

/** Appends a signature to each `factory(…)`, `decorate(…)` and `worker(…)`, and returns the targets of the first two. */
export function signProviders(plan: Plan): Set<Target> {
  const providers = new Set<Target>()
  for (const { call, name } of plan.module.calls) {
    if (name === 'worker') sign(plan, call, 0, { returns: false, name: nameOf(call) })
    if (name !== 'factory' && name !== 'decorate') continue
    const target = sign(plan, call, name === 'factory' ? 0 : 1)
    if (target) providers.add(target)
  }
  return providers
}

/** `position` is that of the target. It also counts the parameters that are handed in: the decorated value. */
function sign(
  plan: Plan,
  call: CallExpression,
  position: 0 | 1,
  more?: Partial<SignatureOptions>,
): Target | undefined {
  const argument = call.arguments[position]
  const last = call.arguments.at(-1)
  if (!argument || !last || call.arguments.some(({ type }) => type === 'SpreadElement')) return undefined
  const target = targetOf(argument)
  if (target) plan.supplied.add(target)
  if (call.arguments.length > position + 2) return target
  const options = call.arguments[position + 1]
  const keys = keySource(options)
  const settings = {
    keys,
    skip: position,
    returns: position === 0 && !(keys === 'deps' && hasOption(options, 'as')),
    ...more,
  }
  const signature = target
    ? writeSignature(plan.module, plan.output, target, { ...settings, context: contextOf(target, argument) })
    : writeImported(plan, argument, settings)
  if (signature) plan.output.text.appendLeft(last.end, `${options ? '' : ', undefined'}, ${signature}`)
  if (target && isClass(target) && keys !== 'deps') describeAncestors(plan, target)
  return target
}

/** The signature of a target in another file, unless that file gives it one that is as good. */
function writeImported(plan: Plan, argument: Node, options: SignatureOptions): string | undefined {
  const { module, output } = plan
  const { node, declaration } = followValue(module.reader, argument)
  if (!declaration || !(isClass(node) || isCallable(node) || isAmbient(node))) {
    signPossibleTargets(plan, argument)
    return undefined
  }
  const isStatic = staticFunctionOf(declaration.node) !== undefined
  if (isStatic && node.type === 'FunctionExpression') keepThis(plan, argument, node)
  const context = contextOf(node, argument)
  const hasTypeArguments = argument.type === 'TSInstantiationExpression'
  if ((isClass(node) || isCallable(node)) && !isAmbient(node)) {
    const isDescribed = isClass(node)
      ? describesItself(module, node)
      : !isStatic && module.surroundings.isAutowired(fileOf(node).path)
    return isDescribed && !hasTypeArguments
      ? undefined
      : writeSignature(module, output, node, {
          ...options,
          context,
          extra: isStatic ? 'isStatic: true' : undefined,
        })
  }
  const target = node.type === 'TSDeclareFunction' ? node : declaration.node
  const isFunction = target.type === 'TSDeclareFunction' || declaresFunction(target)
  if (isFunction && options.returns) return writeResultSignature(module, output, argument, target, context)
  signPossibleTargets(plan, argument)
  return undefined
}

/** Core calls a factory as a plain function, and a static method may say `new this(…)`. */
function keepThis({ output }: Plan, argument: Node, method: Node): void {
  const member = unwrap(argument)
  if (member.type !== 'MemberExpression' || !/\bthis\b/.test(fileOf(method).textOf(method))) return
  output.surround(argument.start, argument.end, '(', `).bind(${namesOf(member.object).join('.')})`)
}

function declaresFunction(node: Node): boolean {
  return (
    node.type === 'VariableDeclarator' && node.id.typeAnnotation?.typeAnnotation.type === 'TSFunctionType'
  )
}

/** The type arguments in `factory(Box<User>)`. */
function contextOf(target: Node, argument: Node): Context {
  return argument.type === 'TSInstantiationExpression'
    ? enter(target, { type: argument, context: EVERYWHERE })
    : EVERYWHERE
}

/** Finds what is handed to a container without a provider, and so has to describe itself. */
export function findBareTargets(plan: Plan): void {
  for (const call of plan.module.parsed.calls) {
    const callee = unwrap(call.callee)
    const method = callee.type === 'MemberExpression' ? keyName(callee.property, callee.computed) : undefined
    const first = call.arguments[0]
    const second = call.arguments[1]
    if (second && (method === 'inject' || plan.module.wireupName(callee) === 'inject')) {
      const target = targetOf(second)
      if (target) plan.supplied.add(target)
    }
    const target = method === 'call' || method === 'create' ? targetOf(first) : undefined
    if (target && isClass(target) === (method === 'create')) plan.described.add(target)
  }
}

/** In an autowired file, everything at the top level describes itself. */
export function findAutowired(plan: Plan): void {
  const add = (entry: Node | null) => {
    const node = entry && unwrap(entry)
    if (!node) return
    if (isCallable(node) || isClass(node)) plan.described.add(node)
    else if (node.type === 'VariableDeclaration') for (const { init } of node.declarations) add(init)
    else if (node.type === 'ExpressionStatement' || node.type === 'TSExportAssignment') add(node.expression)
    else if (node.type === 'AssignmentExpression') add(node.right)
  }
  for (const statement of plan.module.parsed.program.body) add(declarationOf(statement))
}

/** A class with no constructor inherits its parameters, so the class that has them must describe itself. */
export function describeAncestors(
  plan: Plan,
  target: Class,
  into: Set<Target> = plan.described,
  context: Context = EVERYWHERE,
): void {
  const base = ownConstructor(target) ? undefined : parentClass(plan.module.reader, target, context)
  const parent = base?.declaration?.node
  if (!base || !parent || !isClass(parent) || context.given.has(parent)) return
  if (plan.module.has(parent) && !parent.declare) into.add(parent)
  describeAncestors(plan, parent, into, enter(parent, base))
}
