import { append } from '../providers/families.ts'
import type { Input, Node } from './node.ts'

type Next<T> = (item: T) => Iterable<T>

/** What a walk has reached, nearest first, each with the item that it was reached from. */
export type Reached<T> = ReadonlyMap<T, T | undefined>

/** The starts and all that `next` leads to from them, each once. It needs no stack, and cycles do no harm. */
export function reach<T>(starts: Iterable<T>, next: Next<T>): Reached<T> {
  const reached = new Map<T, T | undefined>()
  for (const start of starts) reached.set(start, undefined)
  for (const item of reached.keys())
    for (const found of next(item)) if (!reached.has(found)) reached.set(found, item)
  return reached
}

/** The shortest way from a start to `end`, both included. */
export function pathTo<T>(end: T, reached: Reached<T>): T[] {
  const path: T[] = []
  for (let step: T | undefined = end; step !== undefined; step = reached.get(step)) path.push(step)
  return path.reverse()
}

/** The same items as `reach`, each after all that it leads to. */
export function bottomUp<T>(starts: Iterable<T>, next: Next<T>): T[] {
  const seen = new Set<T>()
  const ordered: T[] = []
  const visit = (item: T): void => {
    if (seen.has(item)) return
    seen.add(item)
    for (const found of next(item)) visit(found)
    ordered.push(item)
  }
  for (const start of starts) visit(start)
  return ordered
}

/** The nodes that fill a node's parameters. */
export function inputsOf({ inputs }: Node): Node[] {
  return inputs.flatMap(({ nodes }) => nodes)
}

/** Those, and the nodes that a singleton asked for while it was built. */
export function usedBy({ inputs, reads }: Node): Node[] {
  return [...inputs, ...reads].flatMap(({ nodes }) => nodes)
}

/** Those of `nodes` that have an input for which `test` holds, and all that depend on them. */
export function dependentsOf(nodes: readonly Node[], test: (input: Input) => boolean): Set<Node> {
  const users = new Map<Node, Node[]>()
  for (const node of nodes) for (const used of usedBy(node)) append(users, used, node)
  const starts = nodes.filter(({ inputs, reads }) => inputs.some(test) || reads.some(test))
  return new Set(reach(starts, (node) => users.get(node) ?? []).keys())
}
