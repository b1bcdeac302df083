import { field, type Graph, needsScope, type Service } from './graphs.ts'

/**
 * How one library wires an app. The result is written to a file, so that each factory is a function of its own, as
 * in an app that somebody typed. Closures made in a loop would share their type feedback, and slow the peers down.
 */
export interface Idiom {
  readonly imports?: string
  setUp(graph: Graph): string[]
  /** An expression that gives a service which needs no scope. */
  get(service: Service): string
  /** Statements that open a scope, `keep` the root and close the scope. A promise that they return is awaited. */
  request?(root: Service): string[]
}

export const list = (services: readonly Service[], write: (service: Service) => string): string =>
  services.map(write).join(', ')

export const className = ({ name }: Service): string => name

export const construct = ({ name, deps }: Service, argument: (service: Service) => string): string =>
  `new ${name}(${list(deps, argument)})`

export function writeClasses({ services }: Graph): string[] {
  return services.map(({ name, deps }) => {
    const body = deps.map((each) => `this.${field(each)} = ${field(each)}`).join('; ')
    return `class ${name} { constructor(${list(deps, field)}) { ${body} } }`
  })
}

/** A module for the `loop` subject. */
export function writeApp(graph: Graph, idiom: Idiom): string {
  const operations = graph.roots.map((root) => {
    const body = (needsScope(root) && idiom.request?.(root)) || [`keep(${idiom.get(root)})`]
    return `  () => {\n    ${body.join('\n    ')}\n  },`
  })
  return [
    idiom.imports ?? '',
    ...writeClasses(graph),
    ...idiom.setUp(graph),
    'export const operations = (keep) => [',
    ...operations,
    ']\n',
  ].join('\n')
}
