import { fileOf, writtenAs } from '../source/parsed-file.ts'
import { describeType } from './describe-type.ts'
import type { Module } from './module.ts'
import { type Output, quote } from './output.ts'
import type { Parameter } from './read-parameter.ts'
import { shadowedName } from './runtime-value.ts'

type Field = string | false | undefined

export function writeParameter(module: Module, output: Output, parameter: Parameter): string {
  return `{ ${writePlace(module, output, parameter, false)} }`
}

/** A parameter that no signature holds, so that it states the format itself. */
export function writeStandalone(
  module: Module,
  output: Output,
  parameter: Parameter,
  isProvided: boolean,
): string {
  return `{ format: 2, ${writePlace(module, output, parameter, isProvided)} }`
}

/** The fields that say which type is meant. One that `isProvided` also lists its supertypes. */
export function writeType(
  module: Module,
  output: Output,
  parameter: Omit<Parameter, 'node'>,
  isProvided: boolean,
): string {
  const { key, unfollowed, collection } = parameter
  const { type, ref, alias } = parameter.description ?? describeType(module.reader, parameter, isProvided)
  return joinFields([
    type && `type: ${type}`,
    key && `key: () => (${key(output)})`,
    ref && `ref: ${ref}`,
    alias && `alias: ${alias}`,
    unfollowed && `unfollowed: ${quote(unfollowed)}`,
    collection && `collection: "${collection}"`,
  ])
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
  return `{ ${joinFields(fields)} }`
}

function joinFields(fields: Field[]): string {
  let joined = ''
  for (const field of fields) if (field) joined += joined ? `, ${field}` : field
  return joined
}

function writePlace(module: Module, output: Output, parameter: Parameter, isProvided: boolean): string {
  const { node, name, key, named, qualifier, config, optional, lazy, fields } = parameter
  const shadowed = key && named && shadowedName(module, node, named.resolved)
  if (shadowed) {
    const cause = `This type stands for a \`${shadowed}\` that another declaration of that name hides here.`
    throw fileOf(node).error('UNUSABLE_TYPE', node, cause, 'rename one of the two.')
  }
  return joinFields([
    `at: ${quote(fileOf(node).at(node))}`,
    name && `name: ${quote(name)}`,
    writeType(module, output, parameter, isProvided),
    qualifier && writeText('qualifier', qualifier(output)),
    config && writeText('config', config(output)),
    optional && `optional: "${optional}"`,
    lazy && 'lazy: true',
    parameter.lazyAsync && 'lazyAsync: true',
    parameter.lazyOptional && 'lazyOptional: true',
    parameter.isService && 'isService: true',
    parameter.nonNull && 'nonNull: true',
    parameter.mayBeFunction && 'mayBeFunction: true',
    fields && `fields: [${fields.map((field) => writeParameter(module, output, field)).join(', ')}]`,
  ])
}

/** A getter is as lazy as `key`, for a constant that is declared further down. */
function writeText(field: string, value: string): string {
  return /^"[^"]*"$/.test(value) ? `${field}: ${value}` : `get ${field}() { return ${value} }`
}
