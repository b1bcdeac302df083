import type { Node, TSTypeAliasDeclaration, TSTypeParameter } from 'oxc-parser'
import { importedAs } from '../source/definitions.ts'
import { holderOf, isCallable, staticFunctionOf, unwrap } from '../source/nodes.ts'
import { isAmbient, isGlobal, namesOf } from './block-names.ts'
import { aliasCycle } from './faults.ts'
import { followInFile, followName, followValue, initialValue } from './follow-name.ts'
import { followType } from './merging.ts'
import type { Reader } from './reader.ts'
import type { Declaration } from './search.ts'
import { isWireupSpecifier, wireupName } from './wireup-exports.ts'

/** A type where it is written, with what the type parameters around it stand for. */
export interface Written {
  type: Node
  context: Context
}

export interface Context {
  /** The argument of each type parameter. An alias or function that is being read is here with none. */
  given: ReadonlyMap<Node, Written | undefined>
  /** Imports are not followed: for a quick look at code that may have nothing to do with Wireup. */
  staysInFile?: boolean
}

/** A type, past parentheses, type parameters and aliases of named types. */
export interface Resolved extends Written {
  declaration?: Declaration
  /** The class, or a value of the same name that may be a token. */
  value?: Declaration
  /** For an alias that is a key itself, what it stands for. */
  body?: Resolved
  /** For `ReturnType<typeof f>`, the declaration of `f`. It is the key unless there is a `declaration`. */
  builder?: Node
  /** The name of a global type. */
  global?: string
  /** Why an imported name has no declaration. */
  unfollowed?: string
}

export const EVERYWHERE: Context = { given: new Map() }
export const IN_FILE: Context = { given: new Map(), staysInFile: true }

const RESULT_WRAPPER = /^(Promise|PromiseLike|Awaited|(Async)?(Generator|Iterator|IterableIterator))$/
const COMPUTED = /^TS(ConditionalType|IndexedAccessType|MappedType|TypeOperator|TypeQuery)$/

/** `passed` has the aliases that led straight here, to notice a cycle. */
export function resolveType(
  reader: Reader,
  written: Written,
  passed: TSTypeAliasDeclaration[] = [],
): Resolved {
  const { type, context } = written
  if (type.type === 'TSParenthesizedType')
    return resolveType(reader, { type: type.typeAnnotation, context }, passed)
  const name = nameIn(type)
  if (!name || (type.type === 'TSTypeReference' && wireupName(reader, type))) return { type, context }
  const {
    type: declaration,
    value,
    failure,
  } = context.staysInFile ? followInFile(name) : followType(reader, name)
  if (failure?.error) throw failure.error
  if (!declaration) {
    const key = value && mayBeKey(value.node, undefined) ? value : undefined
    const isImported = failure !== undefined || type.type === 'TSImportType' || importedAs(name, 'type')
    if (isImported) return { type, context, value: key, unfollowed: failure?.reason ?? 'is not a type' }
    return resolveGlobal(reader, { type, context, value: key, global: namesOf(name).join('.') })
  }
  const { node } = declaration
  const argument = context.given.get(node)
  if (argument) return resolveType(reader, argument)
  if (node.type === 'TSTypeParameter') return { type, context, declaration }
  const resolved = {
    type,
    context,
    declaration,
    value: value && mayBeKey(value.node, node) ? value : undefined,
  }
  if (node.type !== 'TSTypeAliasDeclaration' || resolved.value) return resolved
  const cycle = passed.includes(node) && aliasCycle(node, passed)
  if (cycle) throw cycle
  if (context.given.has(node)) return resolved
  const inside = { type: node.typeAnnotation, context: enter(node, written) }
  const body = resolveType(reader, inside, [...passed, node])
  const isOwnKey = !isNamed(body) || isComputed(body) || (isProjectGlobal(body) && !isGlobal(node))
  return isOwnKey ? { ...resolved, body } : body
}

/** As with the platform's globals, a module's alias of one is a key of its own, and so is `ReturnType<typeof f>`. */
export function isProjectGlobal({ declaration }: Resolved): boolean {
  return (
    declaration !== undefined && declaration.node.type !== 'TSTypeParameter' && isGlobal(declaration.node)
  )
}

/** The type that a function supplies: what it returns, resolves to or yields. */
export function resolveResult(reader: Reader, written: Written, isGenerator: boolean): [Written, Resolved] {
  const resolved = resolveType(reader, written)
  const { type, context, global = '' } = structureOf(resolved)
  const isWrapper = RESULT_WRAPPER.test(global) || (isGenerator && /^(Async)?Iterable$/.test(global))
  const members = type.type === 'TSUnionType' ? type.types.filter((member) => !isNullish(member)) : []
  const inner = isWrapper ? typeArguments(type)[0] : members.length === 1 ? members[0] : undefined
  const result = inner && resolveResult(reader, { type: inner, context }, isGenerator)
  // `type Port = number | undefined` is better known as `Port`.
  return result && (isNamed(result[1]) || !resolved.body) ? result : [written, resolved]
}

/** The kind of iterator that `resolveResult` looks inside, if there is one. */
export function iteratorIn(reader: Reader, written: Written): 'generator' | 'iterator' | undefined {
  const { type, context, global = '' } = structureOf(resolveType(reader, written))
  const isWrapper = RESULT_WRAPPER.test(global)
  if (isWrapper && /Generator|Iterator/.test(global))
    return global.endsWith('Generator') ? 'generator' : 'iterator'
  const inner = isWrapper ? typeArguments(type)[0] : undefined
  return inner && iteratorIn(reader, { type: inner, context })
}

/** Whether a type is surely none of those that `resolveResult` looks inside, nor a union that has one. */
export function isPlainResult(reader: Reader, written: Written): boolean {
  const { type, context, declaration, global } = structureOf(resolveType(reader, written))
  if (type.type === 'TSUnionType')
    return type.types.every((each) => isPlainResult(reader, { type: each, context }))
  if (declaration) return !/^TSType(Parameter|AliasDeclaration)$/.test(declaration.node.type)
  if (global) return global in globalThis && !RESULT_WRAPPER.test(global)
  return isNullish(type) || type.type === 'TSTypeLiteral' || type.type === 'TSArrayType'
}

/** What a function builds: the type that it names as its result, or else a type known by the function's name. */
export function resolveBuilt(reader: Reader, callable: Node, context: Context): Resolved | undefined {
  const signature =
    callable.type === 'VariableDeclarator' ? callable.id.typeAnnotation?.typeAnnotation : callable
  const type = signature && 'returnType' in signature ? signature.returnType?.typeAnnotation : undefined
  const isGenerator = isCallable(callable) && callable.generator
  const result = type && resolveResult(reader, { type, context }, isGenerator)[1]
  const builder = builderOf(callable)
  // A declaration file spells out a result that its source may have left to inference, so it has both names.
  if (result && isNamed(result) && !(builder && isProjectGlobal(result)))
    return isAmbient(callable) ? { ...result, builder: result.builder ?? builder } : result
  return builder ? { type: callable, context, builder } : result
}

/** The context inside a generic declaration, for a reference to it. */
export function enter(declaration: Node, { type, context }: Written): Context {
  const given = new Map<Node, Written | undefined>(context.given.size > 0 ? context.given : undefined)
  given.set(declaration, undefined)
  const parameters = typeParametersOf(declaration)
  const written = typeArguments(type)
  // A class or an interface with no arguments at all matches any, so it doesn't take its defaults.
  const takesDefaults = written.length > 0 || declaration.type === 'TSTypeAliasDeclaration'
  parameters.forEach((parameter, index) => {
    const argument = written[index]
    const fallback = takesDefaults && parameter.default
    if (argument) given.set(parameter, { type: argument, context })
    else if (fallback)
      given.set(parameter, { type: fallback, context: { ...context, given: new Map(given) } })
    else given.delete(parameter)
  })
  return { ...context, given }
}

export function typeParametersOf(declaration: Node): TSTypeParameter[] {
  return ('typeParameters' in declaration && declaration.typeParameters?.params) || []
}

/** What is left of a type once every alias is looked through. */
export function structureOf(resolved: Resolved): Resolved {
  return resolved.body ? structureOf(resolved.body) : resolved
}

/** Whether a type is a key, or may turn out to be one at run time. */
export function isNamed({ declaration, builder, value, unfollowed }: Resolved): boolean {
  return declaration ? declaration.node.type !== 'TSTypeParameter' : Boolean(builder ?? value ?? unfollowed)
}

export function typeArguments(type: Node): Node[] {
  if (type.type === 'ClassDeclaration' || type.type === 'ClassExpression')
    return type.superTypeArguments?.params ?? []
  return ('typeArguments' in type && type.typeArguments?.params) || []
}

export function isNullish(type: Node): boolean {
  return type.type === 'TSNullKeyword' || type.type === 'TSUndefinedKeyword'
}

/** The name in a reference to a type, in an `extends` or `implements` clause, or after `new`. */
export function nameIn(type: Node): Node | undefined {
  if (type.type === 'TSTypeReference') return type.typeName
  if (type.type === 'TSInterfaceHeritage' || type.type === 'TSClassImplements') return type.expression
  if (type.type === 'NewExpression') return type.callee
  return type.type === 'TSImportType' ? type : undefined
}

function resolveGlobal(reader: Reader, resolved: Resolved): Resolved {
  const { context, global } = resolved
  const [argument] = typeArguments(resolved.type)
  if (!argument || context.staysInFile) return resolved
  if (global === 'Awaited') {
    const [, result] = resolveResult(reader, { type: argument, context }, false)
    return isNamed(result) ? result : resolved
  }
  const query =
    global === 'ReturnType' ? structureOf(resolveType(reader, { type: argument, context })) : undefined
  if (query?.type.type !== 'TSTypeQuery') return resolved
  const { failure, value } = followName(reader, query.type.exprName)
  if (!value && failure?.error) throw failure.error
  const { node, declaration } = followValue(reader, query.type.exprName)
  if (!declaration)
    return failure ? { ...resolved, unfollowed: `names a function that ${failure.reason}` } : resolved
  const callable = node.type === 'TSDeclareFunction' || isCallable(node) ? node : declaration.node
  if (context.given.has(callable)) return { type: callable, context, builder: builderOf(callable) }
  return resolveBuilt(reader, callable, enter(callable, query)) ?? resolved
}

/** The declaration that gives a function its name. One that is an argument, or is destructured, has none. */
function builderOf(callable: Node): Node | undefined {
  if (callable.type === 'VariableDeclarator' && callable.id.type !== 'Identifier') return undefined
  if (callable.type !== 'ArrowFunctionExpression' && callable.type !== 'FunctionExpression') return callable
  const holder = holderOf(callable)
  if (holder?.type === 'ExportDefaultDeclaration') return callable
  return holder && (holder.type === 'VariableDeclarator' || staticFunctionOf(holder)) ? holder : undefined
}

/** `z.infer<…>` and its like work a type out from their arguments, so an alias of one is a new type. */
function isComputed(resolved: Resolved): boolean {
  if (!resolved.body || typeArguments(resolved.type).length === 0) return false
  const { type, global } = structureOf(resolved)
  return COMPUTED.test(type.type) || global !== undefined
}

/** Rules out what is plainly no class or token, as importing it to find out would run its module. */
function mayBeKey(value: Node, type: Node | undefined): boolean {
  if (value.type === 'Program' || value.type.startsWith('TSEnum')) return false
  const initial = initialValue(value)
  if (initial && /^(Object|Array)Expression$/.test(unwrap(initial).type)) return false
  if (type?.type !== 'TSTypeAliasDeclaration') return true
  // A schema and its type often share a name: `type User = z.infer<typeof User>`.
  const body = type.typeAnnotation
  const [argument] = typeArguments(body)
  const source = body.type === 'TSTypeReference' && importedAs(body.typeName, 'type')?.specifier
  const isOfValue = argument?.type === 'TSTypeQuery' && namesOf(argument.exprName)[0] === type.id.name
  return !(isOfValue && source && !isWireupSpecifier(source))
}
