import type { Node } from '../graph/node.ts'
import { recordCallSites } from '../providers/call-sites.ts'
import { replaceBy } from '../resolvers/prepare.ts'
import { ambient } from '../scopes/ambient.ts'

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
  replaceBy(node, UNBUILT)
}

/**
 * For a tool that loads an app only to look at it. From now on, in this process, adapters check their routes
 * and start nothing, and new containers give an inert placeholder for any service. It can't be undone.
 */
export function checkOnly(): void {
  ambient.checkOnly = true
  recordCallSites()
}
