import { type InjectionToken, Scope, type Type } from '@nestjs/common'
import { INQUIRER, REQUEST } from '@nestjs/core'
import type { Key, Problem, ServiceDescription } from '@wireup/core'
import { classParameters, reportWiring } from '@wireup/core/adapter'
import { sagasOf } from '../methods/handlers.ts'
import type { NestApp } from '../nest-app.ts'
import { BRIDGE, exportedKey } from '../providers/exports.ts'
import { linkOf, nameOf } from '../providers/from-nest.ts'
import { areAliases, classOf, providersOfToken, wrappersOf } from '../providers/nest-graph.ts'
import type { Services } from '../providers/services.ts'
import { checkCallers } from './check-callers.ts'
import { clientsOf, type Injection, parametersOf, propertiesOf, scopeOptionsOf } from './declarations.ts'
import type { Subject } from './subject.ts'

/**
 * The one rule for Nest's metadata on a class that Wireup builds: what is not honoured is refused if the result is
 * certainly wrong, and otherwise warned of. It looks at each class once in an app.
 */
export function checkClasses(services: Services, app: NestApp): void {
  const problems: Problem[] = []
  const warnings: Problem[] = []
  const modules = [...app.modules.values()].filter((module) => !module.hasProvider(BRIDGE))
  const ofNest = new Set(
    wrappersOf(modules).flatMap((wrapper) => {
      if (wrapper.isAlias || exportedKey(wrapper) !== undefined || app.overrides.has(wrapper.token)) return []
      return [wrapper.token, classOf(wrapper)]
    }),
  )
  const parameters = classParameters(services.container)
  for (const service of services.all.filter(({ type }) => type && !app.checked.has(type as Type))) {
    const { at } = service
    const type = service.type as Type
    app.checked.add(type)
    const subject: Subject = {
      type,
      service,
      parameters: parametersOf(type, parameters.get(type) ?? []),
      services,
      app,
      modules,
      isDoubled: ofNest.has(type),
      refuse: (code, cause, fix) => problems.push({ code, message: `${cause}\n  Fix: ${fix}`, at }),
      warn: (cause, fix, code = 'NEST_METADATA_IGNORED') =>
        warnings.push({ code, message: `${cause}\n  Fix: ${fix}`, at }),
    }
    for (const check of [checkScope, checkParameters, checkProperties, checkCallers]) check(subject)
  }
  reportWiring(services.container, problems, warnings)
}

function checkScope({ type, service: { lifetime }, refuse, warn }: Subject): void {
  const { name } = type
  const { scope, durable } = scopeOptionsOf(type)
  const giveScoped = "Give it lifetime: 'scoped', or remove Nest's scope."
  if (scope === Scope.REQUEST && lifetime === 'singleton') {
    const cause = `${name} has Nest's Scope.REQUEST, but is a singleton in Wireup, so all requests would share it.`
    refuse('LIFETIME_MISMATCH', cause, giveScoped)
  } else if (scope === Scope.REQUEST && lifetime === 'transient') {
    warn(
      `${name} has Nest's Scope.REQUEST, but is transient in Wireup, so a singleton may keep it.`,
      giveScoped,
    )
  } else if (scope === Scope.TRANSIENT && lifetime !== 'transient') {
    const cause = `${name} has Nest's Scope.TRANSIENT, but is ${lifetime} in Wireup, so its consumers share it.`
    warn(cause, "Give it lifetime: 'transient', or remove Nest's scope.")
  } else if (durable) {
    const cause = `${name} is durable in Nest, but Wireup keeps no instance for each tenant.`
    warn(cause, 'Keep what a tenant shares in a singleton, and remove `durable`.')
  }
  if (sagasOf(type).length > 0 && lifetime !== 'singleton') {
    const cause = `${name} has a @Saga, which lasts as long as the app, but is ${lifetime}.`
    refuse('LIFETIME_MISMATCH', cause, 'Make it a singleton.')
  }
}

function checkParameters(subject: Subject): void {
  const { type, service, services, app, modules, refuse, warn } = subject
  for (const parameter of subject.parameters) {
    const { place, name, key, token, isOptional } = parameter
    if (app.honoured.get(type)?.has(place)) continue
    const where = `${type.name} (parameter ${name ?? Number(place) + 1})`
    // Without the parameter's name, any of the class's dependencies may be the one.
    const fillers = service.dependencies
      .filter((dependency) => name === undefined || dependency.parameter === name)
      .flatMap((dependency) => services.all[dependency.service] ?? [])
    const wanted = token ?? key
    const isInNest = providersOfToken(wanted, modules).length > 0
    if (token === undefined) {
      if (!isOptional || fillers.length > 0 || !isInNest) continue
      const cause = `${where} is optional, and gets nothing, though Nest provides ${label(key)}.`
      warn(cause, `List fromNest(${label(key)}).`)
    } else if (!fillers.some((filler) => isTokenOf(filler, parameter, subject))) {
      const isOfContext = token === REQUEST || token === INQUIRER
      const isProvided = !isOfContext && (isInNest || services.provides(token))
      // Nest would have left it out as well.
      if (isOptional && fillers.length === 0 && !isOfContext && !isProvided) continue
      const given = (name && fillers[0]?.name) ?? 'what its type or options say'
      const cause = `${where} has @Inject(${label(token)}), but Wireup gives it ${given}.`
      const fix = `Remove the decorator, or have the parameter take ${isInNest ? `fromNest(key, ${label(token)})` : 'that key'}.`
      // What is no service, such as config, may well be the token's value.
      if (isProvided && name && fillers.length > 0) refuse('INVALID_PROVIDER', cause, fix)
      else warn(cause, isProvided ? fix : 'Remove the decorator.')
    }
  }
}

/** Whether a service is what Nest would give for a parameter's token. */
function isTokenOf(
  filler: ServiceDescription,
  { token }: Injection,
  { services, modules }: Subject,
): boolean {
  if (token === REQUEST) return filler.kind === 'supplied'
  const links = [...services.borrowed].flatMap((key) => linkOf(key) ?? [])
  const tokens = filler.keys.map(({ key }) => links.find((link) => link.key === key)?.nestToken ?? key)
  return tokens.some((each) => areAliases(each, token, modules))
}

function checkProperties({ type, services, app, modules, warn }: Subject): void {
  for (const { place, name, token, isOptional } of propertiesOf(type)) {
    if (app.honoured.get(type)?.has(place)) continue
    if (isOptional && providersOfToken(token, modules).length === 0 && !services.provides(token)) continue
    const cause = `${type.name}.${name} has @Inject(${label(token)}), but Wireup leaves it unset.`
    warn(cause, "Make it a parameter of the class's constructor.")
  }
  for (const name of clientsOf(type)) {
    const fix = 'Register the client with ClientsModule, and take it with @Inject.'
    warn(`${type.name}.${name} has @Client, but Wireup leaves it unset.`, fix)
  }
}

function label(token: unknown): string {
  if (typeof token === 'string') return `'${token}'`
  return (token !== undefined && nameOf(token as Key | InjectionToken)) || '…'
}
