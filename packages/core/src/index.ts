export { createContainer, setDefaultContainer } from './container/container.ts'
export {
  type DependencyDescription,
  describeGraph,
  type EntryDescription,
  type GraphDescription,
  type OffDescription,
  type ServiceDescription,
} from './container/describe.ts'
export {
  type ChildOptions,
  Container,
  type ContainerOptions,
  type Fake,
  type Override,
} from './container/types.ts'
export { type ErrorCode, type Problem, WireupError } from './errors/wireup-error.ts'
export { type Handlers, handlers } from './functions/handlers.ts'
export { currentScope, inject, injected } from './functions/inject.ts'
export {
  all,
  byQualifier,
  config,
  type Dependency,
  type Descriptor,
  lazy,
  optional,
  qualified,
  type Resolved,
  type ResolvedAll,
} from './keys/dependency.ts'
export { type Key, type Token, token } from './keys/key.ts'
export { keyOf } from './keys/key-of.ts'
export type { Config, Injected, Lazy, Register } from './keys/markers.ts'
export { cradle } from './providers/cradle.ts'
export { fromCallback } from './providers/from-callback.ts'
export type { Lifetime, ProviderOptions } from './providers/options.ts'
export {
  decorate,
  discover,
  factory,
  type Injectables,
  injectable,
  instance,
  named,
  type Provider,
  scopeToken,
  worker,
} from './providers/provider.ts'
export { HttpRequest } from './requests/http-request.ts'
export { type ErrorHandler, Scope } from './scopes/types.ts'
