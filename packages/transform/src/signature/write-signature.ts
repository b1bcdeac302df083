import type { Class, Node } from 'oxc-parser'
import { type Callable, constructorOf, isClass, nameOf, type Target } from '../source/nodes.ts'
import type { Module } from './module.ts'
import { type Output, quote } from './output.ts'
import { type Parameter, readParameters } from './read-parameter.ts'
import { readResult } from './read-type.ts'

/** Every signature starts this way, and compilers and minifiers keep it so. It marks a file as done. */
export const WRITTEN_SIGNATURE = /\{\s*format:\s*1,\s*at:\s*["'`][^\n]{1,1000}?:\d+:\d+["'`]/

/**
 * Where a target's keys come from: its `types`, a `deps` list, or `either` when the options can't be
 * read here. Types that a `deps` list replaces are neither checked nor imported.
 */
export type KeySource = 'types' | 'deps' | 'either'

export interface SignatureOptions {
  keys: KeySource
  /** How many leading parameters need no key, because they are handed in. */
  skip?: number
  /** Whether the return type is the key of a provider. */
  returns?: boolean
  /** One more field, as code. */
  extra?: string
}

export function writeSignature(
  module: Module,
  output: Output,
  target: Target,
  options: SignatureOptions,
): string {
  const { keys, skip = 0, returns, extra } = options
  const name = nameOf(target)
  const callable = isClass(target) ? ownConstructor(target) : target
  const parameters = (callable ? readParameters(module, callable) : []).flatMap((parameter, index) => {
    const needsKey = keys !== 'deps' && index >= skip
    if (needsKey && keys === 'types') checkParameter(module, parameter)
    if (parameter.isRest) return []
    const { node, name, optional } = parameter
    return writeParameter(module, output, needsKey ? parameter : { node, name, optional })
  })
  return record(
    'format: 1',
    `at: ${quote(module.file.at(target.id ?? (isClass(target) ? target.body : target)))}`,
    name && `name: ${quote(name)}`,
    callable && `params: [${parameters.join(', ')}]`,
    returns && !isClass(target) && writeResult(module, output, target),
    isClass(target) && target.abstract && 'abstract: true',
    extra,
  )
}

/** The key of the own property that holds a signature. */
export function signatureKey(output: Output): string {
  return `[${output.global('Symbol')}.for("wireup.signature")]`
}

/** A constructor that only hands its arguments to `super` is as good as none. */
export function ownConstructor(target: Class): Callable | undefined {
  const callable = constructorOf(target)
  return target.superClass && callable?.params[0]?.type === 'RestElement' ? undefined : callable
}

export function writeParameter(module: Module, output: Output, parameter: Parameter): string {
  const { node, name, type, key, qualifier, config, collection, optional, lazy } = parameter
  return record(
    name && `name: ${quote(name)}`,
    `at: ${quote(module.file.at(node))}`,
    type && writeType(module, type),
    key && writeKey(key(output)),
    qualifier && writeText('qualifier', qualifier(output)),
    config && writeText('config', config(output)),
    collection && `collection: "${collection}"`,
    optional && `optional: "${optional}"`,
    lazy && 'lazy: true',
  )
}

/** Refuses what could never be injected. A plain parameter with no key is left for core to match by name. */
export function checkParameter(module: Module, parameter: Parameter): void {
  const { node, name, key, config, marked, problem, isRest } = parameter
  const { file } = module
  if (isRest && (marked || key)) {
    const fix = 'take a list instead, such as `plugins: Plugin[]`.'
    throw file.error('MISPLACED_INJECTION', node, "A rest parameter can't be injected.", fix)
  }
  if (!marked) return
  if (problem) {
    const cause = `\`${file.textOf(problem.node)}\` ${problem.cause}, so ${name ? `\`${name}\`` : 'this'} can't be injected.`
    throw file.error('UNUSABLE_TYPE', problem.node, cause, problem.fix)
  }
  if (!key && !config && !name) {
    throw file.error(
      'UNUSABLE_TYPE',
      node,
      'This has neither a key nor a name.',
      'give it a class as its type.',
    )
  }
}

function writeResult(module: Module, output: Output, callable: Callable): string | undefined {
  if (!callable.returnType) return undefined
  const { type, key } = readResult(module, callable.returnType.typeAnnotation, callable.generator)
  return `returns: ${record(writeType(module, type), key && writeKey(key(output)))}`
}

function writeType(module: Module, type: Node): string {
  return `type: ${quote(module.file.textOf(type).replace(/\s{2,}|\n/g, ' '))}`
}

function writeKey(value: string): string {
  return `key: () => (${value})`
}

/** A getter is as lazy as `key`, for a constant that is declared further down. */
function writeText(field: string, value: string): string {
  return /^"[^"]*"$/.test(value) ? `${field}: ${value}` : `get ${field}() { return ${value} }`
}

function record(...fields: (string | false | undefined)[]): string {
  return `{ ${fields.filter(Boolean).join(', ')} }`
}
