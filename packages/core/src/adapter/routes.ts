import type { WiredContainer } from '../container/container.ts'
import { siteRecipe } from '../container/wiring.ts'
import { type Problem, TRANSFORM_FIX } from '../errors/wireup-error.ts'
import { declaredMethod, methodOf } from '../functions/handlers.ts'
import { type Site, siteOf } from '../providers/site.ts'
import type { Route } from './types.ts'

/** Validates what the routes inject, and throws every problem at once. */
export function checkRoutes(container: WiredContainer, routes: readonly Route[]): void {
  const problems: Problem[] = []
  const sites = new Map<Site, string>()
  const untransformed = new Set<unknown>()
  const check = (route: Route): void => {
    const { name, handler, arity = Number.POSITIVE_INFINITY } = route
    const site = siteOf(handler)
    // A hook that many routes share is reported once.
    if (site && !sites.has(site)) sites.set(site, name)
    if (site?.handler) check({ ...route, handler: declaredMethod(site.handler.owner, site.handler.method) })
    if (!site && typeof handler === 'function' && handler.length > arity && !untransformed.has(handler)) {
      untransformed.add(handler)
      const message = `${name} has a function with ${handler.length} parameters, but is given only ${arity}.\n  Fix: Mark the others Injected<…>, wrap it in inject([…], fn), or remove them. ${TRANSFORM_FIX}`
      problems.push({ code: 'TRANSFORM_MISSING', message })
    }
  }
  routes.forEach(check)
  container.wiring.graph.link(
    Array.from(sites, ([site, name]) => siteRecipe(site, name)),
    problems,
  )
  for (const [site, name] of sites) container.noteChecked(site, name)
}

/** Builds the class handlers, and checks the methods that exist only on their instances. */
export async function buildHandlers(container: WiredContainer, routes: readonly Route[]): Promise<void> {
  const methods: Route[] = []
  for (const route of routes) {
    const { owner, method = '' } = siteOf(route.handler)?.handler ?? {}
    if (!owner || container.nodeFor(owner).scopedBy) continue
    methods.push({ ...route, handler: methodOf(await container.getAsync(owner), owner, method) })
  }
  checkRoutes(container, methods)
}
