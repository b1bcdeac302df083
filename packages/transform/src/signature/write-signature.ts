import type { Class, Node } from 'oxc-parser'
import { isAmbient } from '../follow/block-names.ts'
import { referenceToClass } from '../follow/reference.ts'
import { type Context, EVERYWHERE, IN_FILE } from '../follow/resolve-type.ts'
import { type Callable, closest, isCallable, isClass, nameOf, type Target } from '../source/nodes.ts'
import { fileOf, writtenAs } from '../source/parsed-file.ts'
import { describedConstructor } from './constructors.ts'
import type { Module } from './module.ts'
import { type Output, quote } from './output.ts'
import type { KeySource } from './provider-options.ts'
import { type Parameter, parametersOf, readParameter } from './read-parameter.ts'
import { readResult, writeResultKind } from './read-result.ts'
import { checkRestParameter } from './rest-parameter.ts'
import { isServiceInPlaceOfNext } from './services.ts'
import { checkParameter, record, writeParameter, writeType } from './write-parameter.ts'

/** Every signature starts this way, and compilers and minifiers keep it so. It marks a file as done. */
export const WRITTEN_SIGNATURE = /\{\s*format:\s*[12],\s*at:\s*["'`][^\n]{1,1000}?:\d+:\d+["'`]/

export interface SignatureOptions {
  keys: KeySource
  /** How many leading parameters need no key, because they are handed in. */
  skip?: number
  /** Whether the return type is the key of a provider. */
  returns?: boolean
  /** The type arguments that the target is given, as in `factory(Box<User>)`. */
  context?: Context
  /** For a target that has no name of its own. */
  name?: string | undefined
  /** For a class that no list names outright. */
  isIndirect?: boolean
  /** One more field, as code. */
  extra?: string
}

export function writeSignature(
  module: Module,
  output: Output,
  target: Target,
  options: SignatureOptions,
): string {
  const { returns, extra, context = EVERYWHERE } = options
  const name = nameOf(target) ?? options.name
  if (isClass(target)) checkRestParameter(module, target, context, options.keys)
  const [callable, inner] =
    (isClass(target) ? describedConstructor(module, target, context) : [target, context]) ?? []
  const parameters = callable && inner && readSignature(module, target, callable, inner, options)
  return record(
    'format: 2',
    `at: ${quote(fileOf(target).at(target.id ?? (isClass(target) ? target.body : target)))}`,
    name && `name: ${quote(name)}`,
    parameters && `params: [${parameters.map((each) => writeParameter(module, output, each)).join(', ')}]`,
    returns && !isClass(target) && writeResult(module, output, target, context),
    isClass(target) && target.abstract && 'abstract: true',
    isClass(target) && writeSelf(module, target, context, options),
    extra,
  )
}

function writeSelf(
  module: Module,
  target: Class,
  context: Context,
  { isIndirect }: SignatureOptions,
): string {
  const self = referenceToClass(module.reader, target, context)
  if (isIndirect) for (const type of self.implements ?? []) type.isIndirect = true
  return `self: ${JSON.stringify(self)}`
}

/** For a function whose parameters can't be read, such as one in a package: only what it builds. */
export function writeResultSignature(
  module: Module,
  output: Output,
  call: Node,
  target: Node,
  context: Context,
): string {
  return record(
    'format: 2',
    `at: ${quote(module.file.at(call))}`,
    writeResult(module, output, target, context),
  )
}

/** The key of the own property that holds a signature. */
export function signatureKey(output: Output): string {
  return `[${output.global('Symbol')}.for("wireup.signature")]`
}

function readSignature(
  module: Module,
  target: Target,
  callable: Callable,
  context: Context,
  { keys, skip = 0 }: SignatureOptions,
) {
  const parameters = parametersOf(callable).map((node, index): Parameter => {
    if (keys !== 'deps' && index >= skip) return readParameter(module, node, context, callable)
    const parameter = readParameter(module, node, IN_FILE, callable)
    const { name, optional, isRest, node: place } = parameter
    const isService =
      index < skip && isServiceInPlaceOfNext(module, parametersOf(callable)[0], index, parameter)
    return { node: place, name, optional, isRest, isService }
  })
  // What can't be written here is left to the signature that the other file gives it.
  if (!module.has(callable) && parameters.some(isOutOfReach)) return undefined
  const mixin = callable !== target && closest(callable, isCallable)
  if (mixin && !contains(mixin, target) && parameters.some((each) => needsScopeOf(mixin, each)))
    return undefined
  if (keys === 'types' && module.has(callable)) for (const parameter of parameters) checkParameter(parameter)
  return parameters.filter(({ isRest }) => !isRest)
}

/** Whether a parameter's key is code that means nothing outside a function. */
function needsScopeOf(mixin: Callable, parameter: Parameter): boolean {
  const { staysInFile, type, named, qualifier, config, fields = [] } = parameter
  const value = named?.resolved.value?.node
  const isComputed = (qualifier ?? config) && type && writtenAs(type.type).includes('typeof')
  return (
    Boolean(staysInFile || isComputed || (value && contains(mixin, value))) ||
    fields.some((field) => needsScopeOf(mixin, field))
  )
}

function contains(outer: Node, inner: Node): boolean {
  return closest(inner, (node): node is Node => node === outer) !== undefined
}

function isOutOfReach({ staysInFile, marked, problem, named, key, fields = [] }: Parameter): boolean {
  const isHiddenToken =
    !key && named?.resolved.value?.node.type === 'VariableDeclarator' && !isAmbient(named.resolved.value.node)
  return Boolean(staysInFile || (marked && problem) || isHiddenToken) || fields.some(isOutOfReach)
}

function writeResult(module: Module, output: Output, target: Node, context: Context): string | undefined {
  const result = readResult(module, target, context)
  return (
    result &&
    `returns: ${record(writeType(module, output, result, true), writeResultKind(module, target, context))}`
  )
}
