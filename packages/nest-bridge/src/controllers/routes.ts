import { RequestMethod } from '@nestjs/common'
import { type ApplicationConfig, MetadataScanner, type ModulesContainer } from '@nestjs/core'
import { injectionTarget, type Route } from '@wireup/core/adapter'
import { isExported } from '../providers/exports.ts'
import { type Method, misplaced, wiredMethod } from './wired.ts'

/** Every route of an app, and every method of its providers, guards, pipes and the like that injects something. */
export function* routesOf(modules: ModulesContainer, config: ApplicationConfig): Generator<Route> {
  const scanner = new MetadataScanner()
  const others = new Set<unknown>([
    ...config.getGlobalGuards(),
    ...config.getGlobalInterceptors(),
    ...config.getGlobalPipes(),
    ...config.getGlobalFilters(),
  ])
  const controllers = new Set<unknown>()
  for (const module of modules.values()) {
    for (const { instance } of module.controllers.values()) controllers.add(instance)
    for (const group of [module.providers, module.injectables, module.middlewares]) {
      for (const provider of group.values()) if (!isExported(provider)) others.add(provider.instance)
    }
  }
  for (const owner of new Set([...controllers, ...others])) {
    if (typeof owner !== 'object' || owner === null) continue
    const prototype = Object.getPrototypeOf(owner)
    for (const name of scanner.getAllMethodNames(prototype)) {
      const method: Method = prototype[name]
      const isRoute = controllers.has(owner) && Reflect.hasMetadata('path', method)
      if (isRoute) yield* checksOfRoute(owner, name, method)
      else if (wiredMethod(owner, name, method)) throw misplaced(`${owner.constructor.name}.${name}`)
      else if (injectionTarget(method)) yield { name: `${owner.constructor.name}.${name}`, handler: method }
    }
  }
}

function* checksOfRoute(controller: object, name: string, method: Method): Generator<Route> {
  const owner = controller.constructor
  const verb = RequestMethod[Reflect.getMetadata('method', method)]
  const segments = [owner, method].flatMap((part) =>
    [Reflect.getMetadata('path', part)].flat()[0]?.split('/'),
  )
  const label = `${verb} /${segments.filter(Boolean).join('/')} (${owner.name}.${name})`

  const wired = wiredMethod(controller, name, method)
  const nestParameters: Record<string, { index: number }> =
    Reflect.getMetadata('__routeArguments__', owner, name) ?? {}
  const supplied = [...Object.values(nestParameters).map(({ index }) => index), ...(wired?.positions ?? [])]
  yield { name: label, handler: method, arity: Math.max(-1, ...supplied) + 1 }
  if (wired) yield { name: label, handler: wired.injected }
}
