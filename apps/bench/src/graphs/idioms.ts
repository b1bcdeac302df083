import { field, type Graph, inScope, needsScope, type Service } from './graphs.ts'
import { className, construct, type Idiom, list } from './source.ts'

const key = (service: Service): string => `'${field(service)}'`

const wiredByHand = (service: Service): string =>
  service.lifetime === 'transient' ? construct(service, wiredByHand) : field(service)

const declareByHand = (services: readonly Service[], lifetime: Service['lifetime']): string[] =>
  services
    .filter((each) => each.lifetime === lifetime)
    .map((each) => `const ${field(each)} = ${construct(each, wiredByHand)}`)

export const byHand: Idiom = {
  setUp: ({ services }) => declareByHand(services, 'singleton'),
  get: wiredByHand,
  request: (root) => [...declareByHand(inScope(root), 'scoped'), `keep(${wiredByHand(root)})`],
}

const wireupProvider = ({ name, lifetime, deps }: Service): string =>
  `factory(${name}, { lifetime: '${lifetime}', deps: [${list(deps, className)}] }),`

export const wireup = (close: 'awaited' | 'not awaited'): Idiom => ({
  imports: "import { createContainer, factory } from '@wireup/core'",
  setUp: ({ services }) => [
    'const container = createContainer({ injectables: [',
    ...services.map(wireupProvider),
    '] })',
    'await container.start()',
  ],
  get: ({ name }) => `container.get(${name})`,
  request: ({ name }) => [
    'const scope = container.openScope()',
    `keep(scope.get(${name}))`,
    close === 'awaited' ? 'return scope.close()' : 'scope.close()',
  ],
})

export const wireupFactories: Idiom = {
  ...wireup('awaited'),
  setUp: ({ services }) => [
    'const container = createContainer({ injectables: [',
    ...services.map((each) => {
      const { name, lifetime, deps } = each
      const options = `{ as: ${name}, lifetime: '${lifetime}', deps: [${list(deps, className)}] }`
      return `factory((${list(deps, field)}) => ${construct(each, field)}, ${options}),`
    }),
    '] })',
  ],
}

/** The same app, wired anew for each operation, as a test does. */
export function anew(idiom: Idiom, graph: Graph): Idiom {
  // Nothing in these graphs is async, so the `get` builds it all.
  const wiring = idiom.setUp(graph).filter((line) => !line.startsWith('await '))
  return {
    imports: idiom.imports ?? '',
    setUp: () => [],
    get: (service) => `(() => {\n${wiring.join('\n')}\nreturn ${idiom.get(service)}\n})()`,
  }
}

/** Asks through the library's own deferred reference, which a singleton holds. */
export const lazily = {
  wireup: {
    imports: "import { createContainer, factory, lazy } from '@wireup/core'",
    setUp: ({ services }) => [
      'const container = createContainer({ injectables: [',
      ...services.map(wireupProvider),
      ...services.map(
        ({ name }) => `factory((later) => later, { as: 'lazy${name}', deps: [lazy(${name})] }),`,
      ),
      '] })',
      ...services.map(({ name }) => `const lazy${name} = container.get('lazy${name}')`),
    ],
    get: ({ name }) => `lazy${name}()`,
  },
  inferdi: {
    imports: "import { Container } from '@inferdi/inferdi'",
    setUp: ({ services }) => [
      'const container = new Container({ strict: false })',
      ...services.flatMap((each) => [
        `container.registerClass(${key(each)}, ${each.name}, [${list(each.deps, key)}], 'singleton', 'lazy${each.name}')`,
        `const lazy${each.name} = container.get('lazy${each.name}')`,
      ]),
    ],
    get: ({ name }) => `lazy${name}.get()`,
  },
} satisfies Record<string, Idiom>

const INVERSIFY_SCOPES = { singleton: 'Singleton', scoped: 'Request', transient: 'Transient' }

export const inversify = (style: 'classes' | 'factories'): Idiom => ({
  imports: "import 'reflect-metadata'\nimport { Container, decorate, inject, injectable } from 'inversify'",
  setUp: ({ services }) => [
    'const container = new Container({ jitless: false })',
    ...services.flatMap((service) => {
      const { name, deps, lifetime } = service
      const bind = (target: string) =>
        `container.bind(${name}).${target}.in${INVERSIFY_SCOPES[lifetime]}Scope()`
      const make = `(${list(deps, field)}) => ${construct(service, field)}`
      if (style === 'factories') return bind(`toResolvedValue(${make}, [${list(deps, className)}])`)
      return [
        ...deps.map((each, index) => `decorate(inject(${each.name}), ${name}, ${index})`),
        `decorate(injectable(), ${name})`,
        bind('toSelf()'),
      ]
    }),
  ],
  get: ({ name }) => `container.get(${name})`,
})

export const inferdi = (style: 'classes' | 'factories'): Idiom => ({
  imports: "import { Container } from '@inferdi/inferdi'",
  setUp: ({ services }) => [
    'const container = new Container({ strict: false })',
    ...services.map((each) =>
      style === 'classes'
        ? `container.registerClass(${key(each)}, ${each.name}, [${list(each.deps, key)}], '${each.lifetime}')`
        : `container.registerFactory(${key(each)}, (from) => ${construct(each, (dep) => `from.get(${key(dep)})`)}, '${each.lifetime}')`,
    ),
  ],
  get: (service) => `container.get(${key(service)})`,
  request: (root) => [
    'const scope = container.createScope()',
    `keep(scope.get(${key(root)}))`,
    'scope[Symbol.dispose]()',
  ],
})

const bindDitox = (container: string, { name, lifetime }: Service): string =>
  `${container}.bindFactory(${name}Token, make${name}, ${lifetime})`

// A scoped value is cached where its factory is bound, so each request binds those that it needs, and no others.
export const ditox: Idiom = {
  imports: "import { createContainer, token } from 'ditox'",
  setUp: ({ services }) => [
    'const container = createContainer()',
    ...['singleton', 'scoped', 'transient'].map((lifetime) => `const ${lifetime} = { scope: '${lifetime}' }`),
    ...services.flatMap((each) => [
      `const ${each.name}Token = token('${each.name}')`,
      `const make${each.name} = (from) => ${construct(each, ({ name }) => `from.resolve(${name}Token)`)}`,
      ...(each.lifetime === 'scoped' ? [] : [bindDitox('container', each)]),
    ]),
  ],
  get: ({ name }) => `container.resolve(${name}Token)`,
  request: (root) => [
    'const scope = createContainer(container)',
    ...inScope(root).flatMap((each) => (each.lifetime === 'scoped' ? bindDitox('scope', each) : [])),
    `keep(scope.resolve(${root.name}Token))`,
    'scope.removeAll()',
  ],
}

const provide = (service: Service): string =>
  `  .provideClass(${key(service)}, ${service.name}, Scope.${service.lifetime === 'transient' ? 'Transient' : 'Singleton'})`

// It has no scoped lifetime: a scope is a chain of injectors, which its parent holds until it is disposed.
export const typedInject: Idiom = {
  imports: "import { createInjector, Scope } from 'typed-inject'",
  setUp: ({ services }) => [
    ...services.map(({ name, deps }) => `${name}.inject = [${list(deps, key)}]`),
    'const injector = createInjector()',
    ...services.filter((each) => !needsScope(each)).map(provide),
  ],
  get: (service) => `injector.resolve(${key(service)})`,
  request(root) {
    const [first, ...rest] = inScope(root).map(provide)
    return [
      `const scope = injector${first?.trim()}`,
      'keep(scope',
      ...rest,
      `  .resolve(${key(root)}))`,
      'return scope.dispose()',
    ]
  },
}

const TSYRINGE_LIFECYCLES = { singleton: 'Singleton', scoped: 'ResolutionScoped', transient: 'Transient' }

export const tsyringe: Idiom = {
  imports: "import 'reflect-metadata'\nimport { container, injectable, Lifecycle } from 'tsyringe'",
  setUp: ({ services }) =>
    services.flatMap(({ name, deps, lifetime }) => [
      `Reflect.defineMetadata('design:paramtypes', [${list(deps, className)}], ${name})`,
      `injectable()(${name})`,
      `container.register(${name}, { useClass: ${name} }, { lifecycle: Lifecycle.${TSYRINGE_LIFECYCLES[lifetime]} })`,
    ]),
  get: ({ name }) => `container.resolve(${name})`,
}

export const awilix = (mode: 'CLASSIC' | 'PROXY'): Idiom => ({
  imports: "import { asClass, asFunction, createContainer } from 'awilix'",
  setUp: ({ services }) => [
    `const container = createContainer({ injectionMode: '${mode}' })`,
    ...services.map((each) => {
      const make = `({ ${list(each.deps, field)} }) => ${construct(each, field)}`
      const resolver = mode === 'CLASSIC' ? `asClass(${each.name})` : `asFunction(${make})`
      return `container.register(${key(each)}, ${resolver}.${each.lifetime}())`
    }),
  ],
  get: (service) => `container.resolve(${key(service)})`,
  request: (root) => [
    'const scope = container.createScope()',
    `keep(scope.resolve(${key(root)}))`,
    'return scope.dispose()',
  ],
})
