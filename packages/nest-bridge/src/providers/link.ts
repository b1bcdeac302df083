import { Inject, type InjectionToken } from '@nestjs/common'
import { ModuleRef, type ModulesContainer } from '@nestjs/core'
import { type Container, describeGraph, WireupError } from '@wireup/core'
import { checkLink } from './check-link.ts'
import { isLink, type Link, linkOf, nameOf } from './from-nest.ts'

/**
 * Connects each `fromNest` of a container to its provider. Gives a function that rejects those which Nest has
 * yet to build, for when it never will.
 */
export function linkToNest(container: Container, modules: ModulesContainer): (reason: unknown) => void {
  const graph = describeGraph(container)
  const waiting = new Set<(reason: unknown) => void>()
  for (const { key } of graph.services.flatMap(({ keys }) => keys)) {
    if (!isLink(key)) continue
    const link = linkOf(key) as Link
    container.get(key).find = () =>
      new Promise((resolve, reject) => {
        checkLink(link, graph, modules)
        waiting.add(reject)
        whenBuilt(link.nestToken, modules).then(resolve, reject)
      })
  }
  return (reason) => {
    for (const reject of waiting) reject(reason)
  }
}

/** `ModuleRef.get` would give an empty shell while Nest is still building. A constructor's argument is awaited. */
async function whenBuilt(token: InjectionToken, modules: ModulesContainer): Promise<unknown> {
  const hosts = [...modules.values()].filter((module) => module.hasProvider(token))
  const [host] = hosts
  if (!host) {
    throw new WireupError(
      'MISSING_DEPENDENCY',
      `fromNest asks for ${nameOf(token)}, which no module of the Nest app provides.\n  Fix: Add it to a module's \`providers\`, or import the module that has it.`,
    )
  }
  if (hosts.length > 1) {
    throw new WireupError(
      'AMBIGUOUS_DEPENDENCY',
      `fromNest asks for ${nameOf(token)}, which several modules provide: ${hosts.map(({ name }) => name).join(', ')}.\n  Fix: In the one that you mean, add { provide: 'name', useExisting: ${nameOf(token)} }, and use fromNest(key, 'name').`,
    )
  }
  class Receiver {
    constructor(readonly value: unknown) {}
  }
  Inject(token)(Receiver, undefined, 0)
  const { value } = await host.getProviderByKey<ModuleRef>(ModuleRef).instance.create(Receiver)
  return value
}
