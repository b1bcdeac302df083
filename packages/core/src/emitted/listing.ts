import type { Problem } from '../errors/wireup-error.ts'
import { ownSignature } from '../keys/key.ts'
import { type Listing, SIGNATURE, type Signature } from '../keys/signature-format.ts'
import { collect, warningInList } from '../providers/collect.ts'
import { declarationOf } from '../providers/provider.ts'
import { isRecord } from '../providers/record.ts'
import { markUnread } from '../providers/unread.ts'

/** Gives a class that is listed in another file its signature, unless it has one that is as good. */
export function withSignature(target: unknown, signature: Signature): void {
  // In an import cycle the class may be missing, which the container reports.
  if (typeof target !== 'function') return
  if (Object.hasOwn(target, SIGNATURE) && !isMoreDirect(signature, ownSignature(target))) return
  Reflect.defineProperty(target, SIGNATURE, { value: signature, configurable: true })
}

/** One list may name a class outright, after another has led to it indirectly. */
function isMoreDirect({ self }: Signature, known: Signature | undefined): boolean {
  const before = known?.self?.implements
  return self?.implements?.some((type, index) => !type.isIndirect && before?.[index]?.isIndirect) ?? false
}

/** Signs what the transform found in a list or a factory's target, and marks the rest as unread. It gives `value` back. */
export function withListing<T>(value: T, { at, known }: Listing): T {
  const byName = new Map<string | undefined, Signature | undefined>()
  for (const { value: read, signature } of known) {
    if (!read) byName.set(signature?.name, byName.has(signature?.name) ? undefined : signature)
    else if (signature) withSignature(valueIfLoaded(read), signature)
    else for (const target of unsignedIn(valueIfLoaded(read))) markUnread(target, { at, isInstalled: true })
  }
  const unsigned = [...unsignedIn(value)]
  for (const target of unsigned) {
    const signature = byName.get(target.name)
    const isUnique = signature && unsigned.every((other) => other === target || other.name !== target.name)
    if (isUnique && target.length <= (signature.params?.length ?? 0)) withSignature(target, signature)
    else markUnread(target, { at })
  }
  return value
}

/** Stands for `discover(folder)`. */
export function discovered(modules: object[], folder: string, at: string): object[] {
  const problems: Problem[] = []
  if (collect(modules, problems).size > 0 || problems.length > 0) return modules
  const message = `discover('${folder}') found no provider.\n  Fix: Export @injectable classes or factory(…) calls from the files there. Plain classes and functions are not registered.`
  return [...modules, warningInList({ code: 'EMPTY_DISCOVERY', message, at })]
}

// A class behind a condition may be in an import cycle that doesn't matter while the condition is false.
function valueIfLoaded(read: () => unknown): unknown {
  try {
    return read()
  } catch (error) {
    if (error instanceof ReferenceError || error instanceof TypeError) return undefined
    throw error
  }
}

type Target = (...args: never) => unknown

function unsignedIn(item: unknown, found = new Set<Target>(), seen = new Set<unknown>()): Set<Target> {
  const declaration = declarationOf(item)
  if (declaration?.kind === 'named' && isRecord(declaration.providers))
    return unsignedIn(Object.values(declaration.providers), found, seen)
  if (typeof item === 'function' && !declaration && !Object.hasOwn(item, SIGNATURE)) found.add(item as Target)
  if (!Array.isArray(item) || seen.has(item)) return found
  seen.add(item)
  for (const each of item) unsignedIn(each, found, seen)
  return found
}
