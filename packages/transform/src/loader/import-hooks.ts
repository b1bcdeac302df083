import type { LoadFnOutput, ResolveFnOutput, ResolveHookContext } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { MessagePort } from 'node:worker_threads'
import { readText } from '../project/read-text.ts'
import { announce, newsOfFailure } from './announce.ts'
import { loadFile, type programFormat, shareProgramFormat } from './load-file.ts'
import { forCommonJs, forJson } from './module-wrappers.ts'
import { prefersSource, resolveAlias, resolveSource } from './resolve-source.ts'
import { withoutTracerWrapper } from './tracers.ts'

type Next<Context, Output> = (input: string, context?: Context) => Output
/** Node's hooks are synchronous in recent versions and asynchronous in older ones. These work as either. */
type Eventually<T> = T | Promise<T>

let entry: string | undefined
let report = announce

/** Called where the hooks run on a thread of their own. */
export function initialize(data: { mainThread: MessagePort; programFormat: typeof programFormat }): void {
  shareProgramFormat(data.programFormat)
  report = ({ warnings, watched }) => {
    if (warnings.length + watched.length > 0) data.mainThread.postMessage({ warnings, watched })
  }
}

export function resolve<Output extends Eventually<ResolveFnOutput>>(
  specifier: string,
  context: ResolveHookContext,
  next: Next<ResolveHookContext, Output>,
): Output {
  const result: Eventually<ResolveFnOutput> = find(specifier, context, next)
  return (
    result instanceof Promise ? result.then(withoutTracerWrapper) : withoutTracerWrapper(result)
  ) as Output
}

function find<Output extends Eventually<ResolveFnOutput>>(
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
      const path = resolveSource(request, importer, [...context.conditions])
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
  const aliased = resolveAlias(specifier, importer)
  if (aliased) return next(pathToFileURL(aliased).href, context)
  try {
    const result = next(specifier, context)
    return result instanceof Promise ? (result.catch(recover) as Output) : result
  } catch (error) {
    return recover(error)
  }
}

export function load<
  Context extends { conditions: Iterable<string>; importAttributes?: { type?: string } },
  Output extends Eventually<LoadFnOutput>,
>(url: string, context: Context, next: Next<Context, Output>): Output | LoadFnOutput {
  if (!url.startsWith('file:') || isRequire(context) || context.importAttributes?.type)
    return next(url, context)
  const path = fileURLToPath(url)
  if (path.endsWith('.json')) return { ...forJson(path, readText(path)), shortCircuit: true }
  try {
    // A query asks for a fresh copy, which only an ES module can give.
    const loaded = loadFile(path, url.includes('?') ? 'module' : undefined)
    if (loaded?.source === undefined) return next(url, context)
    if (loaded.format === 'commonjs')
      return { ...forCommonJs(path, url === entry, loaded), shortCircuit: true }
    report(loaded)
    return { format: 'module', source: loaded.source, shortCircuit: true }
  } catch (error) {
    report(newsOfFailure(error))
    throw error
  }
}

function isRequire({ conditions }: { conditions: Iterable<string> }): boolean {
  return [...(conditions ?? [])].includes('require')
}
