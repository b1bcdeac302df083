import type { LoadFnOutput, ResolveFnOutput, ResolveHookContext } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { MessagePort } from 'node:worker_threads'
import { parseSync } from 'oxc-parser'
import { announce } from './announce.ts'
import { type LoadedFile, loadFile } from './load-file.ts'
import { prefersSource, resolveSource } from './resolve-source.ts'

type Next<Context, Output> = (input: string, context?: Context) => Output
/** Node's hooks are synchronous in recent versions and asynchronous in older ones. These work as either. */
type Eventually<T> = T | Promise<T>

let entry: string | undefined
let report = announce

/** Called where the hooks run on a thread of their own. */
export function initialize(mainThread: MessagePort): void {
  report = ({ warnings, files, folders }) => mainThread.postMessage({ warnings, files, folders })
}

export function resolve<Output extends Eventually<ResolveFnOutput>>(
  specifier: string,
  context: ResolveHookContext,
  next: Next<ResolveHookContext, Output>,
): Output {
  const { parentURL } = context
  if (parentURL === undefined) entry ??= specifier
  if (!parentURL?.startsWith('file:') || isRequire(context)) return next(specifier, context)
  const importer = fileURLToPath(parentURL)
  const asSource = () => {
    const [, name = '', suffix = ''] = /^(.[^?#]*)(.*)$/s.exec(specifier) ?? []
    const url = (request: string) => {
      const path = resolveSource(request, importer, 'import')
      return path && pathToFileURL(path).href
    }
    // A `#` or `?` starts the suffix of a URL, unless it is part of the file's name.
    const plain = url(name)
    const found = plain ? plain + suffix : suffix && url(specifier)
    return found ? next(found, context) : undefined
  }
  const recover = (error: unknown) => {
    const found = asSource()
    if (!found) throw error
    return found
  }
  if (prefersSource(specifier, importer)) return asSource() ?? next(specifier, context)
  try {
    const result = next(specifier, context)
    return result instanceof Promise ? (result.catch(recover) as Output) : result
  } catch (error) {
    return recover(error)
  }
}

export function load<
  Context extends { conditions: Iterable<string> },
  Output extends Eventually<LoadFnOutput>,
>(url: string, context: Context, next: Next<Context, Output>): Output | LoadFnOutput {
  if (!url.startsWith('file:') || isRequire(context)) return next(url, context)
  const path = fileURLToPath(url)
  const loaded = loadFile(path)
  if (!loaded) return next(url, context)
  if (loaded.format === 'commonjs')
    return { ...throughRequire(path, url === entry, loaded), shortCircuit: true }
  if (loaded.wired) report(loaded.wired)
  return { format: 'module', source: loaded.source, shortCircuit: true }
}

function isRequire({ conditions }: { conditions: Iterable<string> }): boolean {
  return [...(conditions ?? [])].includes('require')
}

/** Hands an imported CommonJS file to the CommonJS loader, so that there is one copy of it and a whole `require`. */
function throughRequire(path: string, isMain: boolean, { source, asModule }: LoadedFile): LoadFnOutput {
  const loader = 'process.getBuiltinModule("node:module")'
  const run = `${loader}._load(${JSON.stringify(path)}, undefined, ${isMain})`
  if (asModule === undefined) {
    // Node finds the names of the exports in the source, which is why it follows, never to be run.
    const handOver = `delete ${loader}._cache[__filename]; module["exports"] = ${run}; return;`
    return { format: 'commonjs', source: `${handOver} {${source.replace(/^#!/, '//')}}` }
  }
  const entries = parseSync('module.mjs', asModule).module.staticExports.flatMap(({ entries }) => entries)
  const lines = entries.map(({ exportName: { kind, name }, moduleRequest }, index) => {
    if (kind === 'None') return `export * from ${JSON.stringify(moduleRequest?.value)};`
    const quoted = JSON.stringify(name ?? 'default')
    return `const e${index} = loaded[${quoted}]; export { e${index} as ${quoted} };`
  })
  const hasDefault = entries.some(
    ({ exportName }) => exportName.kind === 'Default' || exportName.name === 'default',
  )
  return {
    format: 'module',
    source: `const loaded = ${run}; ${lines.join(' ')}${hasDefault ? '' : ' export default loaded'}`,
  }
}
