import type { KeyedNeed } from '../keys/dependency.ts'
import type { EmittedType } from '../keys/signature-format.ts'
import { identityOf } from '../keys/type-key.ts'

/**
 * What a factory's return type says of its result, where looking at the result can't tell.
 * - `value`: it is the service, though it may be a thenable or an iterator.
 * - `generator`: it yields the service, though it may be written by hand, or come in a promise.
 */
export type DeclaredResult = 'value' | 'generator'

const PROMISE_BY_NAME = /(Promise|Bluebird|Thenable)(<|$)/

export function declaredResult(
  returns: EmittedType | undefined,
  stated: readonly KeyedNeed[],
  names: readonly string[],
): DeclaredResult | undefined {
  if (!returns) return undefined
  if (returns.isValue) return isLibraryPromise(returns, stated) ? undefined : 'value'
  if (returns.yields === 'generator') return 'generator'
  // With no other key, the provider can be asked for only as what it yields.
  return returns.yields && stated.length + names.length === 0 ? 'generator' : undefined
}

/** As in `(): Task<Db>` with `as: Db`. Such a type stands for the service, as `Promise<Db>` does. */
function isLibraryPromise({ type = '', ref }: EmittedType, stated: readonly KeyedNeed[]): boolean {
  const inner = ref?.args?.[0]?.id
  const isOfStatedKey =
    inner !== undefined && stated.some(({ key }) => identityOf(key).reference?.id === inner)
  return isOfStatedKey || PROMISE_BY_NAME.test(type)
}
