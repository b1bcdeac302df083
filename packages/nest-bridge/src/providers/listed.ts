import type { Module } from '@nestjs/core/injector/module.js'
import {
  type Container,
  type ContainerOptions,
  createContainer,
  type Injectables,
  WireupError,
} from '@wireup/core'
import { honourMetadata, type List } from '../classes/honour.ts'
import { rethrowWithHint } from '../hints.ts'
import type { NestApp } from '../nest-app.ts'
import { exportAll } from './exports.ts'
import { Services } from './services.ts'

// Nest looks into the value of a provider for hooks and marks, so these two are given to it inside a function.
/** Nest's token for the container's options, in the module of `forRoot({ … })`. */
export const ROOT_OPTIONS: unique symbol = Symbol('WireupModule.forRoot')
/** Nest's token for a feature's injectables, in the module of `forFeature`. */
export const FEATURE: unique symbol = Symbol('WireupModule.forFeature')
/** Nest's token for the container that is made from both. */
export const LISTED: unique symbol = Symbol('The listed container')

/** Makes the container of `forRoot({ … })`, once Nest has found the app's modules, and exports its services. */
export function provideListed(app: NestApp): void {
  const { module, overrides } = app
  if (!module.hasProvider(ROOT_OPTIONS)) return
  const container = makeContainer(app)
  module.addProvider({ provide: LISTED, useFactory: () => container })
  for (const provider of exportAll(new Services(container))) {
    const token = provider.provide
    module.addProvider(provider)
    module.exports.add(token)
    // A testing module made its overrides before the token was there.
    const override = overrides.get(token)
    if (override) module.replace(token, override)
  }
}

function makeContainer(app: NestApp): Container {
  const options = validatingOnce(read<ContainerOptions>(app.module, ROOT_OPTIONS))
  const modules = [...app.modules.values()]
  const features = featuresAmong(modules).map(
    (feature): List => ({
      injectables: read<Injectables>(feature, FEATURE),
      module: modules.find(({ imports }) => imports.has(feature)),
    }),
  )
  const injectables = honourMetadata([{ injectables: options.injectables ?? [] }, ...features], options, app)
  try {
    return createContainer({ ...options, injectables })
  } catch (error) {
    rethrowWithHint(error)
  }
}

/** The list's conditions need the validated config before the container does, and a schema may have side effects. */
function validatingOnce(options: ContainerOptions): ContainerOptions {
  const standard = options.configSchema?.['~standard']
  if (!standard) return options
  let result: ReturnType<typeof standard.validate> | undefined
  const validate: typeof standard.validate = (config) => (result ??= standard.validate(config))
  return { ...options, configSchema: { '~standard': { validate } } }
}

/** Refuses a `forFeature` among the modules that Nest is loading, unless one container is about to be made for it. */
export function checkFeatures(loading: readonly Module[], hosts: readonly Module[]): void {
  const [feature] = featuresAmong(loading)
  if (!feature) return
  const name = loading.find(({ imports }) => imports.has(feature))?.name ?? 'A module'
  const refusal = (code: 'ADAPTER_MISSING' | 'INVALID_ARGUMENT', but: string, fix: string): WireupError =>
    new WireupError(code, `${name} imports WireupModule.forFeature, but ${but}.\n  Fix: ${fix}`)
  const [root, rival] = hosts.filter((host) => host.hasProvider(ROOT_OPTIONS))
  if (hosts.length === 0) {
    const fix = 'Import WireupModule.forRoot({}) in the root module, or in the testing module.'
    throw refusal('ADAPTER_MISSING', 'the app has no container', fix)
  }
  if (!root) {
    const fix = "List the feature's services in that container, or use WireupModule.forRoot({ injectables })."
    throw refusal('INVALID_ARGUMENT', 'the app was given a container that is already made', fix)
  }
  if (rival) throw refusal('INVALID_ARGUMENT', 'the app has two containers', 'Call forRoot once.')
  if (!loading.includes(root)) {
    const fix = 'List its services in a module that is loaded at start-up, with `lazy: true`.'
    throw refusal('INVALID_ARGUMENT', 'it is loaded after the container has started', fix)
  }
}

function featuresAmong(modules: readonly Module[]): Module[] {
  return modules.filter((module) => module.hasProvider(FEATURE))
}

function read<T>(module: Module, token: symbol): T {
  return module.getProviderByKey<() => T>(token).instance()
}
