import type { WireOptions } from '../transform.ts'

/**
 * Lets a bundler say which of the modules that the transform can't find exist. Bundlers answer asynchronously, so the
 * transform takes them all to exist, and runs again if one doesn't. Nearly every file has none, and needs no promise.
 */
export function askingBundler<Result, Output>(
  finds: (specifier: string) => Promise<boolean>,
  run: (findsModule: WireOptions['findsModule']) => Result,
  finish: (result: Result) => Output,
): Output | Promise<Output> {
  const assumed = new Set<string>()
  const result = run((specifier) => {
    assumed.add(specifier)
    return true
  })
  if (assumed.size === 0) return finish(result)
  const answers = [...assumed].map(async (specifier) =>
    (await finds(specifier).catch(() => false)) ? [] : [specifier],
  )
  return Promise.all(answers).then((lists) => {
    const missing = lists.flat()
    return finish(missing.length === 0 ? result : run((specifier) => !missing.includes(specifier)))
  })
}

/** A bundler may leave every package's name in its output unchecked, which doesn't show that the package exists. */
export function isFound(specifier: string, resolved: string | undefined, isExternal: unknown): boolean {
  return Boolean(resolved) && !(isExternal && resolved === specifier)
}
