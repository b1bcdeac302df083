// Only workerd has the `cloudflare:` modules. A check just loads a Worker, so on Node placeholders can serve.
import { readFileSync } from 'node:fs'
import Module, { type ResolveHookContext } from 'node:module'
import { fileURLToPath } from 'node:url'

/** Lets a Worker's files load, whether they run as ES modules or as CommonJS. */
export function provideCloudflareModules(): void {
  if (Module.registerHooks) Module.registerHooks({ resolve })
  else Module.register(import.meta.url)

  const loader = Module as unknown as {
    _load(request: string, parent: { filename: string }, ...rest: unknown[]): unknown
  }
  const load = loader._load.bind(loader)
  loader._load = (request, parent, ...rest) =>
    request.startsWith('cloudflare:')
      ? Object.fromEntries(wordsIn(parent.filename).map((name) => [name, placeholder(name)]))
      : load(request, parent, ...rest)
}

export function resolve<Output>(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => Output,
): Output | { url: string; shortCircuit: true } {
  if (!specifier.startsWith('cloudflare:') || !context.parentURL) return next(specifier, context)
  const exports = wordsIn(fileURLToPath(context.parentURL)).map(
    (name) => `const $${name} = placeholder('${name}'); export { $${name} as '${name}' }`,
  )
  const source = [`import { placeholder } from ${JSON.stringify(import.meta.url)}`, ...exports].join('\n')
  return { url: `data:text/javascript,${encodeURIComponent(source)}`, shortCircuit: true }
}

/** Whatever a file imports is among its words, so no list of Cloudflare's exports has to be kept up to date. */
function wordsIn(path: string): string[] {
  const words = new Set(readFileSync(path, 'utf8').match(/\b[a-z]\w*/gi))
  // With this export, `await import()` would take the module for a promise, and wait for ever.
  words.delete('then')
  return [...words]
}

// Settings come from the process's environment. Bindings to services are absent.
const placeholders = new Map<string, unknown>([['env', process.env]])

export function placeholder(name: string): unknown {
  // biome-ignore lint/complexity/useArrowFunction: unlike an arrow or a class, it can be both called and extended
  if (!placeholders.has(name)) placeholders.set(name, function () {})
  return placeholders.get(name)
}
