import { WireupError } from '../errors/wireup-error.ts'
import { ownProperty, ownSignature } from '../keys/key.ts'
import type { Signature } from '../keys/signature-format.ts'
import type { ProviderOptions } from './options.ts'

const INJECTABLE: unique symbol = Symbol.for('wireup.injectable')

/**
 * `vi.mock` and `jest.mock` blank what a class holds under symbols, but copy a Set under a string key as it is.
 * So each `@injectable` class also keeps its signature in one, and its mock keeps its lifetime and keys.
 */
const ORIGINAL = 'wireup.original'

export function checkFormat<S extends Signature | undefined>(signature: S): S {
  if (signature && signature.format !== 1 && signature.format !== 2) {
    throw new WireupError(
      'INCOMPATIBLE_COPY',
      `${signature.name ?? 'This code'} was built by a newer @wireup/transform. Upgrade @wireup/core to match.`,
    )
  }
  return signature
}

/** What the transform wrote down for this very class or function. */
export function signatureOf(target: object): Signature | undefined {
  return checkFormat(mockSignature(target) ?? ownSignature(target))
}

/** Combines the signature that the transform passed to `factory` or `decorate` with the target's own. */
export function completeSignature(target: object, passed: Signature | undefined): Signature | undefined {
  if (checkFormat(passed)?.params) return passed
  const own = signatureOf(target)
  return passed && own ? { ...own, ...passed, at: own.at ?? passed.at } : (passed ?? own)
}

/** What `@injectable` does when it runs, which it does only where the transform did not. */
export function markInjectable(
  target: object,
  options: ProviderOptions,
  context?: ClassDecoratorContext,
): void {
  // A decorator further out may replace the class. An initializer gets the one that is left in the end.
  context?.addInitializer?.(function (this: object): void {
    if (this !== target) markInjectable(this, options)
  })
  Object.defineProperty(target, INJECTABLE, { value: options, configurable: true })
  if (Object.hasOwn(target, ORIGINAL) && ownSignature(target)) return
  const original: Signature = { format: 1, injectable: () => options }
  Object.defineProperty(target, ORIGINAL, { value: new Set([original]), configurable: true })
}

export function isInjectable(target: object): boolean {
  return Object.hasOwn(target, INJECTABLE) || signatureOf(target)?.injectable !== undefined
}

/** The options given to `@injectable` on this very class. */
export function injectableOptions(target: object): ProviderOptions | undefined {
  const mock = mockSignature(target)
  if (mock) return mock.injectable?.()
  return ownProperty(target, INJECTABLE) ?? checkFormat(ownSignature(target))?.injectable?.()
}

function mockSignature(target: object): Signature | undefined {
  const original = ownProperty<Set<Signature>>(target, ORIGINAL)?.values().next().value
  return original && signatureIfMock(target, original)
}

function signatureIfMock(target: object, original: Signature): Signature | undefined {
  const own = ownSignature(target)
  if (original === own) return undefined
  const marked = ownProperty<ProviderOptions>(target, INJECTABLE)
  if (marked && marked === original.injectable?.()) return undefined
  // A spy runs the real constructor, and has kept its list of parameters. An automock needs nothing.
  if (own?.params?.length || marked?.deps?.length) return original
  const { deps: _, args: __, ...options }: ProviderOptions = original.injectable?.() ?? {}
  return { ...original, params: [], injectable: () => options }
}
