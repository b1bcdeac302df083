import { isKey } from '../keys/key.ts'
import { SIGNATURE } from '../keys/signature-format.ts'
import { type Callable, type DeclaredParameter, declaredParameters } from '../providers/parameters.ts'
import { signatureOf } from '../providers/signature.ts'

interface Metadata {
  defineMetadata?(key: string, value: unknown, target: object): void
}

/**
 * Under `emitDecoratorMetadata` the compiler records the parameter types of a decorated class, but the transform
 * has removed `@injectable` by then. Without them, Nest would build the class with no arguments, and say nothing.
 */
export function recordTypes(target: Callable): void {
  const { defineMetadata } = Reflect as Metadata
  const parameters = (): DeclaredParameter[] => declaredParameters(target, signatureOf(target)) ?? []
  const types = (): unknown[] => parameters().map(tokenOf)
  const optional = (): number[] => parameters().flatMap(({ optional }, index) => (optional ? index : []))
  defineMetadata?.('design:paramtypes', listWhenRead(types), target)
  defineMetadata?.('optional:paramtypes', listWhenRead(optional), target)
}

/** `Object` is what the compiler records for a type that it has no value for. Nest refuses it. */
function tokenOf({ key, qualifier, collection, lazy }: DeclaredParameter): unknown {
  return isKey(key) && qualifier === undefined && !collection && !lazy ? key : Object
}

/** A parameter's class may not be declared yet. The mark tells the list from one that a decorator has left. */
function listWhenRead(read: () => unknown[]): unknown[] {
  return new Proxy(Object.defineProperty([] as unknown[], SIGNATURE, { value: true }), {
    get(list, name): unknown {
      list.splice(0, list.length, ...read())
      return Reflect.get(list, name)
    },
  })
}
