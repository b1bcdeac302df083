import type { Node } from '../graph/node.ts'

/** Takes any use and does nothing. It has no `then` and no symbols, so it is neither awaited nor disposed. */
const UNBUILT: unknown = /* @__PURE__ */ new Proxy(() => {}, {
  get(_, name): unknown {
    if (name === Symbol.toPrimitive) return () => ''
    return name === 'then' || typeof name === 'symbol' ? undefined : UNBUILT
  },
  has: () => true,
  apply: () => UNBUILT,
})

/** For a process that only checks. Code may still ask for a service, as Nest does for each singleton. */
export function leaveUnbuilt(node: Node): void {
  node.resolve = () => UNBUILT
  // Once this is known, the node is never specialised.
  node.mayWait = true
}
