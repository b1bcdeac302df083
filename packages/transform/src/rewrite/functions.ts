import type { Node } from 'oxc-parser'
import { findIgnoredArguments } from '../checks/ignored-arguments.ts'
import { IN_FILE } from '../follow/resolve-type.ts'
import { type Parameter, readParameters } from '../signature/read-parameter.ts'
import { signatureKey, writeSignature } from '../signature/write-signature.ts'
import { type Callable, holderOf, parentOf } from '../source/nodes.ts'
import type { Plan } from './plan.ts'
import { canWrap, tagFunction, wrapFunction } from './wrap.ts'

const REQUEST_NAME = /^_?(req|request|c|ctx)$/

/** Wraps each function that has injected parameters, and signs those that a container will call. */
export function rewriteFunctions(plan: Plan): void {
  const { module, output } = plan
  for (const callable of module.parsed.functions) {
    const holder = parentOf(callable)
    if (holder?.type === 'MethodDefinition' && holder.kind === 'constructor') continue
    const isDescribed = plan.described.has(callable)
    if (!isDescribed && !module.mayInject(callable)) continue
    const own = plan.supplied.has(callable) ? undefined : countOwnParameters(plan, callable, isDescribed)
    if (own !== undefined) {
      const options = { skip: isDescribed ? 0 : own, returns: isDescribed, extra: `own: ${own}` }
      wrapFunction(plan, callable, writeSignature(module, output, callable, { keys: 'types', ...options }))
    } else if (isDescribed) {
      // It may never meet a container, so nothing about it is an error yet.
      const signature = writeSignature(module, output, callable, { keys: 'either', returns: true })
      tagFunction(plan, callable, `{ ${signatureKey(output)}: ${signature} }`)
    } else if (callable.async && !callable.generator && !plan.supplied.has(callable))
      awaitDefaults(plan, callable)
  }
}

/** An async function can wait for what its last parameters take from `injected()`. */
function awaitDefaults(plan: Plan, callable: Callable): void {
  const { module, output } = plan
  const parameters = readParameters(module, callable, IN_FILE)
  const own = parameters.findLastIndex(({ isAmbient }) => !isAmbient) + 1
  if (own === parameters.length || !canWrap(plan, callable)) return
  const signature = writeSignature(module, output, callable, {
    keys: 'either',
    skip: own,
    extra: `own: ${own}`,
  })
  wrapFunction(plan, callable, signature, 'withDefaults')
}

/** How many parameters the caller supplies, or `undefined` for a function that needs no wrapper. */
function countOwnParameters(
  { module, warnings }: Plan,
  callable: Callable,
  isDescribed: boolean,
): number | undefined {
  const parameters = readParameters(module, callable, IN_FILE)
  const own = parameters.findLastIndex((parameter) => !parameter.marked && !parameter.isAmbient) + 1
  const early = parameters.slice(0, own).find((parameter) => parameter.marked)
  const late = parameters[own - 1]
  if (early && late) {
    // A container that calls it supplies every parameter, in any order.
    if (isDescribed) return undefined
    const cause = `${label(late)} comes after the injected ${label(early)}, so nothing could supply it.`
    const fix = `put injected parameters last, or give ${label(late)} an \`Injected<…>\` type too.`
    throw module.file.error('PARAMETER_ORDER', late.node, cause, fix)
  }
  if (parameters.some((parameter) => parameter.marked)) return own
  if (own === parameters.length || isDescribed) return undefined
  // `= injected()` works without a wrapper, and an argument given by hand should win over it. But a
  // framework passes more than a handler declares, and checks its routes only if it can see their keys.
  if (isCallback(callable)) return own
  const request = parameters.slice(0, Math.min(own, 2)).find(({ name }) => REQUEST_NAME.test(name ?? ''))
  const warning = request && findIgnoredArguments(module, callable, parameters, own, request)
  if (warning) warnings.push(warning)
  return request && own
}

/** Written as an argument, or inside the options or the list that is one. */
function isCallback(node: Node): boolean {
  const holder = holderOf(node)
  if (holder?.type === 'CallExpression') return holder.callee.end <= node.start
  const isLiteral = ['Property', 'ObjectExpression', 'ArrayExpression'].includes(holder?.type ?? '')
  return holder !== undefined && isLiteral && isCallback(holder)
}

function label({ name }: Parameter): string {
  return name ? `\`${name}\`` : 'a parameter'
}
