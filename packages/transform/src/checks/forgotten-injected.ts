import type { CallExpression, Node } from 'oxc-parser'
import { IN_FILE } from '../follow/resolve-type.ts'
import type { Module } from '../signature/module.ts'
import { type Parameter, readParameters } from '../signature/read-parameter.ts'
import { placeOfNext } from '../signature/services.ts'
import { definitionOf } from '../source/definitions.ts'
import type { Diagnostic } from '../source/diagnostic.ts'
import { type Callable, isCallable, keyName, parentOf, stringOf } from '../source/nodes.ts'

const VERB = /^(get|post|put|patch|delete|head|options|all)$/
const CALLBACK_NAME = /next|done|callback|^_*cb$/i
const MAY_BE_A_CALLBACK = /next|done|function|=>|\b(any|unknown|never|void)\b/i

/**
 * Warns of a route's function that has a parameter which nothing fills. The adapters' types refuse most of these,
 * but not a primitive, an optional parameter, or a call with type arguments, and a loader checks no types at all.
 * It goes by the usual names, such as `request` and `next`, so it only warns.
 */
export function findForgottenInjected(module: Module): Diagnostic[] {
  const functions = module.parsed.calls
    .filter(addsRoute)
    .flatMap((call) => call.arguments.flatMap(itemsOf))
    .map(definitionOf)
    .filter(isCallable)
  return [...new Set(functions)].flatMap((callable) => {
    const { node, name = 'this parameter' } = firstUnfilled(module, callable) ?? {}
    if (!node) return []
    const cause = `The framework passes no \`${name}\`, and it is not injected.`
    const fix = "write its type as `Injected<…>`, or as `Config<'path'>` for a setting."
    return module.file.diagnose('FORGOTTEN_INJECTED', node, cause, fix)
  })
}

function addsRoute({ callee, arguments: given }: CallExpression): boolean {
  if (callee.type !== 'MemberExpression') return false
  const path = given[0]
  const method = keyName(callee.property, callee.computed) ?? ''
  return method === 'use' || (VERB.test(method) && path !== undefined && /^[/*]/.test(stringOf(path) ?? ''))
}

function itemsOf(argument: Node): Node[] {
  return argument.type === 'ArrayExpression' ? argument.elements.filter((item) => item !== null) : [argument]
}

function firstUnfilled(module: Module, callable: Callable): Parameter | undefined {
  const parameters = readParameters(module, callable, IN_FILE)
  const passed = placeOfNext(parameters[0]?.name ?? '')
  if (!passed) return undefined
  return parameters.slice(passed).find(({ node, name = '', type, marked, isAmbient, isRest }, index) => {
    const hasDefault = parentOf(node)?.type === 'AssignmentPattern'
    if (!type || marked || isAmbient || isRest || hasDefault) return false
    return index > 0 || !(CALLBACK_NAME.test(name) || MAY_BE_A_CALLBACK.test(module.file.textOf(type.type)))
  })
}
