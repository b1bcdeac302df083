import type {
  ArrowFunctionExpression,
  CallExpression,
  Class,
  Function as FunctionNode,
  MethodDefinition,
  Node,
  Program,
} from 'oxc-parser'
import { visitorKeys } from 'oxc-parser'

export type Callable = FunctionNode | ArrowFunctionExpression
/** Something with parameters to describe. */
export type Target = Callable | Class

/** Visits parents before children, and links each child to its parent. Deep trees can't overflow the stack. */
export function walk(program: Program, visit?: (node: Node) => void): void {
  const stack: Node[] = [program]
  for (let node = stack.pop(); node; node = stack.pop()) {
    const { type } = node
    visit?.(node)
    // A third of all nodes are plain names.
    if (type === 'Identifier' && !node.typeAnnotation && !node.decorators?.length) continue
    const keys = visitorKeys[type] ?? []
    for (let k = keys.length - 1; k >= 0; k--) {
      const child = (node as unknown as Record<string, Node | Node[] | null>)[keys[k] as string]
      if (!Array.isArray(child)) enter(stack, child, node)
      else for (let i = child.length - 1; i >= 0; i--) enter(stack, child[i], node)
    }
  }
}

function enter(stack: Node[], child: Node | null | undefined, parent: Node): void {
  if (!child) return
  ;(child as { parent?: Node }).parent = parent
  stack.push(child)
}

/** The nodes inside another, in no set order. It doesn't look inside those that `enters` rejects. */
export function descendants(top: Node, enters: (node: Node) => boolean = () => true): Node[] {
  const found: Node[] = [top]
  for (const node of found) {
    if (node !== top && !enters(node)) continue
    for (const key of visitorKeys[node.type] ?? []) {
      const child = (node as unknown as Record<string, Node | (Node | null)[] | null>)[key]
      for (const each of Array.isArray(child) ? child : [child]) if (each) found.push(each)
    }
  }
  return found.slice(1)
}

/** The expressions that a function returns or yields. */
export function returnedBy({ body }: Callable): Node[] {
  if (body?.type !== 'BlockStatement') return body ? [body] : []
  return descendants(body, (node) => !isCallable(node) && !isClass(node)).flatMap((node) =>
    node.type === 'ReturnStatement' || node.type === 'YieldExpression' ? (node.argument ?? []) : [],
  )
}

/** The function of a static method, or of a static field that holds one. */
export function staticFunctionOf(member: Node): Callable | undefined {
  const isMethod = member.type === 'MethodDefinition' && member.kind === 'method'
  if (!(isMethod || member.type === 'PropertyDefinition') || !member.static || !member.value) return undefined
  const value = unwrap(member.value)
  return isCallable(value) ? value : undefined
}

/** Whether a function is written as a method, and so is no expression of its own. */
export function isMethod(node: Node): boolean {
  const holder = parentOf(node)
  return (
    holder?.type === 'MethodDefinition' ||
    (holder?.type === 'Property' && (holder.method || holder.kind !== 'init'))
  )
}

export function parentOf(node: Node): Node | undefined {
  return node.parent ?? undefined
}

export function closest<T extends Node>(node: Node, test: (node: Node) => node is T): T | undefined {
  let current = parentOf(node)
  while (current && !test(current)) current = parentOf(current)
  return current
}

/** A function with a body. */
export function isCallable(node: Node): node is Callable {
  return (
    node.type === 'ArrowFunctionExpression' ||
    node.type === 'FunctionExpression' ||
    node.type === 'FunctionDeclaration'
  )
}

export function isClass(node: Node): node is Class {
  return node.type === 'ClassDeclaration' || node.type === 'ClassExpression'
}

function isTransparent(node: Node): node is Node & { expression: Node } {
  return (
    node.type === 'ParenthesizedExpression' ||
    node.type === 'TSAsExpression' ||
    node.type === 'TSSatisfiesExpression' ||
    node.type === 'TSNonNullExpression' ||
    node.type === 'TSTypeAssertion' ||
    node.type === 'TSInstantiationExpression'
  )
}

/** The expression inside any parentheses and casts. */
export function unwrap(node: Node): Node {
  return isTransparent(node) ? unwrap(node.expression) : node
}

/** What an expression is part of, looking past parentheses and casts. */
export function holderOf(node: Node): Node | undefined {
  const parent = parentOf(node)
  return parent && isTransparent(parent) ? holderOf(parent) : parent
}

export function stringOf(node: Node): string | undefined {
  if (node.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined
  if (node.type !== 'TemplateLiteral' || node.expressions.length > 0) return undefined
  return node.quasis[0]?.value.cooked ?? undefined
}

/** The name of a property or member, unless only running the code would tell. */
export function keyName(key: Node, computed: boolean): string | undefined {
  if (key.type === 'PrivateIdentifier') return `#${key.name}`
  return key.type === 'Identifier' && !computed ? key.name : stringOf(key)
}

/** The name that JavaScript gives a function or class. */
export function nameOf(target: Target | CallExpression): string | undefined {
  if ('id' in target && target.id) return target.id.name
  const holder = holderOf(target)
  switch (holder?.type) {
    case 'VariableDeclarator':
      return holder.id.type === 'Identifier' ? holder.id.name : undefined
    case 'AssignmentExpression':
    case 'AssignmentPattern':
      return holder.left.type === 'Identifier' ? holder.left.name : undefined
    case 'Property':
    case 'MethodDefinition':
    case 'PropertyDefinition':
      return keyName(holder.key, holder.computed)
    case 'ExportDefaultDeclaration':
      return 'default'
    default:
      return undefined
  }
}

export function constructorOf(target: Class): FunctionNode | undefined {
  return target.body.body.find(
    (member): member is MethodDefinition =>
      member.type === 'MethodDefinition' && member.kind === 'constructor' && member.value.body !== null,
  )?.value
}

/** The declaration inside an `export`, or the statement itself. */
export function declarationOf(statement: Node): Node {
  const isExport =
    statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration'
  return isExport ? (statement.declaration ?? statement) : statement
}

/** The statements directly inside a block of any kind. */
export function statementsOf(node: Node): Node[] | undefined {
  switch (node.type) {
    case 'Program':
    case 'BlockStatement':
    case 'StaticBlock':
    case 'TSModuleBlock':
      return node.body
    case 'SwitchCase':
      return node.consequent
    default:
      return undefined
  }
}
