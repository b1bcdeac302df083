// Works out what an expression may be, without running it. It errs towards more values: reading a class that
// is never listed does no harm.
import type { CallExpression, NewExpression, Node, VariableDeclarator } from 'oxc-parser'
import { lookUp } from '../source/bindings.ts'
import { boundBy } from '../source/declarations.ts'
import { definitionOf, importedAs } from '../source/definitions.ts'
import {
  type Callable,
  descendants,
  isCallable,
  isClass,
  keyName,
  parentOf,
  returnedBy,
  staticFunctionOf,
  unwrap,
} from '../source/nodes.ts'
import { fileOf, treeOf } from '../source/parsed-file.ts'
import { exportsOf, isAmbient, namesOf } from './block-names.ts'
import { followName, isInstalledName } from './follow-name.ts'
import type { Reader } from './reader.ts'
import { type Declaration, Search } from './search.ts'
import { isWireupSpecifier, wireupName } from './wireup-exports.ts'

/** A class, a function, an array, an object or a module, where it is written. */
export interface Value {
  node: Node
  /** The last declaration on the way to it, if that holds this very value. */
  declaration?: Declaration
  /** The name that led to that declaration. */
  name?: Node
  /** It comes from a package or is built in, so it has no source to read. */
  isInstalled?: boolean
}

/** Their results hold nothing but what they were called on, what they were given, or what a callback returns. */
const PASSES_ON =
  /^(concat|filter|flat|flatMap|map|slice|sort|toSorted|reverse|toReversed|find|at|get|values|entries|fromEntries|assign|freeze|from|of|all|resolve)$/
const ADDS = /^(push|unshift|splice|add|set)$/
/** Functions that call each other can have more ways through them than there is time for. */
const MOST_STEPS = 200_000

export class PossibleValues {
  /** False once something was met that may hold more than was found. */
  isComplete = true
  readonly #reader: Reader
  readonly #calls = new Map<Node, Set<CallExpression>>()
  readonly #open = new Set<Node>()
  #steps = 0

  constructor(reader: Reader) {
    this.#reader = reader
  }

  /** What an expression may be. */
  of(expression: Node | null | undefined): Value[] {
    return expression ? this.#once(expression, () => this.#evaluate(unwrap(expression))) : []
  }

  /** The same, with each array and object replaced by what it holds, at any depth. */
  within(expression: Node): Value[] {
    const flatten = (value: Value): Value[] =>
      isCollection(value.node)
        ? this.#once(value.node, () => this.#members(value, undefined).flatMap(flatten))
        : [value]
    return this.of(expression).flatMap(flatten)
  }

  /** Ends cycles, such as a function that calls itself. */
  #once(node: Node, find: () => Value[]): Value[] {
    if (this.#open.has(node)) return []
    if (++this.#steps > MOST_STEPS) return this.#unknown()
    this.#open.add(node)
    const values = find()
    this.#open.delete(node)
    return values
  }

  #evaluate(node: Node): Value[] {
    if (isClass(node) || isCallable(node) || isCollection(node)) return [{ node }]
    switch (node.type) {
      case 'Literal':
      case 'TemplateLiteral':
      case 'UnaryExpression':
      case 'BinaryExpression':
        return []
      case 'ConditionalExpression':
        return [...this.of(node.consequent), ...this.of(node.alternate)]
      case 'LogicalExpression':
        return [...(node.operator === '&&' ? [] : this.of(node.left)), ...this.of(node.right)]
      case 'SequenceExpression':
        return this.of(node.expressions.at(-1))
      case 'AssignmentExpression':
        return this.of(node.right)
      case 'ChainExpression':
        return this.of(node.expression)
      case 'AwaitExpression':
      case 'SpreadElement':
        return this.of(node.argument)
      case 'Identifier':
      case 'MemberExpression':
        return this.#named(node)
      case 'CallExpression':
        return this.#resultOf(node)
      case 'NewExpression':
        return /^(Set|Map)$/.test(namesOf(node.callee).join('.')) ? this.#given(node) : this.#unknown()
      default:
        return this.#unknown()
    }
  }

  #named(name: Node): Value[] {
    const path = namesOf(name)
    if (path[0] === 'undefined') return []
    const declaration = path.length > 0 ? followName(this.#reader, name).value : undefined
    if (declaration) {
      const values = this.#declared(declaration, declaration.route.at(-1)?.path.at(-1) ?? path.at(-1) ?? '')
      return values.map((value) => (value.declaration === declaration ? { ...value, name } : value))
    }
    if (name.type !== 'MemberExpression')
      return isInstalledName(this.#reader, name) ? [{ node: name, name, isInstalled: true }] : this.#unknown()
    const key = keyName(name.property, name.computed)
    return this.of(name.object).flatMap((owner) => this.#members(owner, key))
  }

  #declared(declaration: Declaration, name: string): Value[] {
    // Of overloads, the last is the implementation.
    const node =
      declaration.node.type === 'TSDeclareFunction' ? (declaration.nodes.at(-1) as Node) : declaration.node
    if (isAmbient(node)) return [{ node, declaration, isInstalled: true }]
    if (node.type === 'VariableDeclarator') return this.#variable(node, declaration, name)
    const owner = parentOf(node)
    if (owner && isCallable(owner) && owner.params.some((each) => each === node))
      return this.#parameter(owner, node, name)
    if (node.type === 'Program') return [{ node }]
    // A default export may be any expression.
    const inner = staticFunctionOf(node) ?? node
    return isClass(inner) || isCallable(inner) ? [{ node: inner, declaration }] : this.of(inner)
  }

  #variable(node: VariableDeclarator, declaration: Declaration, name: string): Value[] {
    const statement = parentOf(node)
    const loop = statement && parentOf(statement)
    const isItem = loop?.type === 'ForOfStatement' && loop.left === statement
    const own = node.id.type === 'Identifier' ? node.id.name : name
    const wasComplete = this.isComplete
    this.isComplete = true
    const initial = isItem ? this.#pick(this.of(loop.right), ['']) : this.of(node.init)
    const isSure = this.isComplete
    this.isComplete &&= wasComplete
    const values = this.#pick(initial, boundBy(node).find((each) => each.name === own)?.path ?? [])
    const isConstant = statement?.type === 'VariableDeclaration' && statement.kind === 'const'
    const [only, other] = values
    const holdsOnly = isConstant && isSure && !isItem && node.id.type === 'Identifier' && only && !other
    if (holdsOnly && !only.declaration && !isCollection(only.node)) return [{ ...only, declaration }]
    const mayChange = !isConstant || values.length === 0 || values.some((value) => isCollection(value.node))
    const later = mayChange ? writesTo(node, own).flatMap((each) => this.of(each)) : []
    return [...values, ...later]
  }

  #parameter(owner: Callable, node: Node, name: string): Value[] {
    const calls = this.#calls.get(owner) ?? this.#callsInFile(owner)
    const index = (owner.params as Node[]).indexOf(node)
    const given = [...calls].flatMap((call) => {
      const isUnsure =
        node.type === 'RestElement' || call.arguments.some(({ type }) => type === 'SpreadElement')
      return isUnsure ? this.#given(call) : this.of(call.arguments[index])
    })
    if (node.type === 'AssignmentPattern') given.push(...this.of(node.right))
    return this.#pick(given, boundBy(node).find((each) => each.name === name)?.path ?? [])
  }

  /** For the function that the expression itself is in. Other files may call it too. */
  #callsInFile(callable: Callable): CallExpression[] {
    this.isComplete = false
    if (fileOf(callable).path !== this.#reader.file.path) return []
    return treeOf(callable).calls.filter(({ callee }) => definitionOf(callee) === callable)
  }

  #resultOf(call: CallExpression): Value[] {
    const callee = unwrap(call.callee)
    const name = wireupName(this.#reader, callee)
    if (name === 'named') return this.#given(call)
    // A helper such as `(type) => factory(type, options)` can't see the classes that other files give it.
    if (name === 'factory' && isParameter(call.arguments[0])) return this.of(call.arguments[0])
    if (name || isWireupSpecifier(importedAs(callee, 'value')?.specifier ?? '')) return []
    const run = (functions: Value[]) =>
      functions.flatMap(({ node }) =>
        isCallable(node) ? returnedBy(node).flatMap((each) => this.of(each)) : [],
      )
    const functions = this.of(callee).filter(({ node }) => isCallable(node))
    for (const { node } of functions) this.#calls.set(node, (this.#calls.get(node) ?? new Set()).add(call))
    if (functions.length > 0) return run(functions)

    this.isComplete = false
    const given = this.#given(call)
    const method = callee.type === 'MemberExpression' ? keyName(callee.property, callee.computed) : undefined
    if (callee.type !== 'MemberExpression' || !PASSES_ON.test(method ?? ''))
      return given.filter(({ node }) => node.type === 'ArrayExpression')
    const sources = [...this.of(callee.object).filter(({ isInstalled }) => !isInstalled), ...given]
    const isTaken = /^(values|entries|get|find|at)$/.test(method ?? '')
    const held = isTaken ? this.#pick(sources, ['']) : sources
    return [...held.filter(({ node }) => !isCallable(node)), ...run(given)]
  }

  #given(call: CallExpression | NewExpression): Value[] {
    return call.arguments.flatMap((argument) => this.of(argument))
  }

  /** Follows the steps of a destructuring. The empty step is any member. */
  #pick(values: Value[], path: string[]): Value[] {
    return path.reduce(
      (owners, key) => owners.flatMap((owner) => this.#members(owner, key || undefined)),
      values,
    )
  }

  /** The member of that name, or any member. What was added to a variable later stands beside it, and is kept. */
  #members(value: Value, key: string | undefined): Value[] {
    const { node } = value
    if (value.isInstalled) return this.#unknown()
    if (node.type === 'Program') {
      const names = key === undefined ? [...exportsOf(node).exported.keys()] : [key]
      const found = names.flatMap((name) => {
        const declaration = new Search(this.#reader).inBlock(node, [name])?.value
        return declaration ? this.#declared(declaration, name) : []
      })
      const stars = key === undefined ? exportsOf(node).stars : []
      const modules = stars.flatMap(
        (star) => new Search(this.#reader).inModule(star, fileOf(node).path)?.value ?? [],
      )
      return [
        ...found,
        ...modules.flatMap((each) => this.#once(each.node, () => this.#members({ node: each.node }, key))),
      ]
    }
    if (!isCollection(node)) {
      const field =
        isClass(node) &&
        key !== undefined &&
        node.body.body.find(
          (member) =>
            member.type === 'PropertyDefinition' &&
            member.static &&
            keyName(member.key, member.computed) === key,
        )
      return field && 'value' in field
        ? this.of(field.value)
        : key === undefined || isClass(node)
          ? [value]
          : this.#unknown()
    }
    // Another file may add to it.
    if (fileOf(node).path !== this.#reader.file.path) this.isComplete = false
    if (node.type === 'ArrayExpression') {
      return key === undefined || /^\d+$/.test(key)
        ? node.elements.flatMap((element) => this.of(element))
        : []
    }
    return node.properties.flatMap((property) => {
      if (property.type === 'SpreadElement')
        return this.of(property).flatMap((each) => this.#once(each.node, () => this.#members(each, key)))
      const name = keyName(property.key, property.computed)
      return key === undefined || name === undefined || name === key ? this.of(property.value) : []
    })
  }

  #unknown(): Value[] {
    this.isComplete = false
    return []
  }
}

function isCollection(node: Node): node is Extract<Node, { type: 'ArrayExpression' | 'ObjectExpression' }> {
  return node.type === 'ArrayExpression' || node.type === 'ObjectExpression'
}

function isParameter(node: Node | undefined): boolean {
  const owner = node?.type === 'Identifier' ? lookUp(node.name, 'value', node)?.owner : undefined
  return owner !== undefined && isCallable(owner)
}

/** What is assigned to a variable, or put into it, as in `list.push(A)` and `table.a = A`. */
function writesTo(variable: VariableDeclarator, name: string): Node[] {
  const scope = lookUp(name, 'value', variable)?.owner
  const isVariable = (target: Node): boolean => {
    const root = target.type === 'MemberExpression' ? unwrap(target.object) : target
    if (root !== target) return isVariable(root)
    return root.type === 'Identifier' && root.name === name && lookUp(name, 'value', root)?.node === variable
  }
  // An outline has no code in its classes, and the result must not depend on whether the file is one yet.
  return (scope ? descendants(scope, (node) => !isClass(node)) : []).flatMap((node): Node[] => {
    if (node.type === 'AssignmentExpression') return isVariable(node.left) ? [node.right] : []
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return []
    const method = keyName(node.callee.property, node.callee.computed) ?? ''
    return ADDS.test(method) && isVariable(node.callee) ? node.arguments : []
  })
}
