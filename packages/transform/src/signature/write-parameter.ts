import { referenceTo, textOf } from '../follow/reference.ts'
import { fileOf, writtenAs } from '../source/parsed-file.ts'
import type { Module } from './module.ts'
import { type Output, quote } from './output.ts'
import type { Parameter } from './read-parameter.ts'
import type { NamedType } from './read-type.ts'

type Field = string | false | undefined

export function writeParameter(module: Module, output: Output, parameter: Parameter): string {
  return record(...writePlace(module, output, parameter, false))
}

/** A parameter that no signature holds, so that it states the format itself. */
export function writeStandalone(
  module: Module,
  output: Output,
  parameter: Parameter,
  isProvided: boolean,
): string {
  return record('format: 2', ...writePlace(module, output, parameter, isProvided))
}

/** The fields that say which type is meant. One that `isProvided` also lists its supertypes. */
export function writeType(
  module: Module,
  output: Output,
  parameter: Omit<Parameter, 'node'>,
  isProvided: boolean,
): Field[] {
  const { reader } = module
  const { type, key, named, alias, unfollowed, collection } = parameter
  const describe = ({ written, resolved }: NamedType) => referenceTo(reader, written, resolved, isProvided)
  const ref = named && describe(named)
  return [
    type && `type: ${quote(textOf(reader, type))}`,
    key && `key: () => (${key(output)})`,
    (ref?.id || ref?.args) && `ref: ${JSON.stringify(ref)}`,
    alias && `alias: ${JSON.stringify(describe(alias))}`,
    unfollowed && `unfollowed: ${quote(unfollowed)}`,
    collection && `collection: "${collection}"`,
  ]
}

/** Refuses what could never be injected. A plain parameter with no key is left for core to match by name. */
export function checkParameter(parameter: Parameter): void {
  const { node, name, key, named, config, marked, problem, isRest, fields } = parameter
  const isInterface = named?.resolved.declaration?.node.type === 'TSInterfaceDeclaration'
  if (isRest && (marked || key || isInterface)) {
    const fix = 'take a list instead, such as `plugins: Plugin[]`.'
    throw fileOf(node).error('MISPLACED_INJECTION', node, "A rest parameter can't be injected.", fix)
  }
  fields?.forEach(checkParameter)
  if (!marked) return
  if (problem) {
    const cause = `\`${writtenAs(problem.node)}\` ${problem.cause}, so ${name ? `\`${name}\`` : 'this'} can't be injected.`
    throw fileOf(problem.node).error('UNUSABLE_TYPE', problem.node, cause, problem.fix)
  }
  if (!key && !named && !config && !name && !fields) {
    throw fileOf(node).error(
      'UNUSABLE_TYPE',
      node,
      'This has neither a key nor a name.',
      'give it a class or an interface as its type.',
    )
  }
}

export function record(...fields: Field[]): string {
  return `{ ${fields.filter(Boolean).join(', ')} }`
}

function writePlace(module: Module, output: Output, parameter: Parameter, isProvided: boolean): Field[] {
  const { node, name, qualifier, config, optional, lazy, fields } = parameter
  return [
    `at: ${quote(fileOf(node).at(node))}`,
    name && `name: ${quote(name)}`,
    ...writeType(module, output, parameter, isProvided),
    qualifier && writeText('qualifier', qualifier(output)),
    config && writeText('config', config(output)),
    optional && `optional: "${optional}"`,
    lazy && 'lazy: true',
    fields && `fields: [${fields.map((field) => writeParameter(module, output, field)).join(', ')}]`,
  ]
}

/** A getter is as lazy as `key`, for a constant that is declared further down. */
function writeText(field: string, value: string): string {
  return /^"[^"]*"$/.test(value) ? `${field}: ${value}` : `get ${field}() { return ${value} }`
}
