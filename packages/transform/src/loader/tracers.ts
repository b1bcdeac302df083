import type { ResolveFnOutput } from 'node:module'
import { fileURLToPath } from 'node:url'
import { loadFile } from './load-file.ts'

/** The query that import-in-the-middle, the hook of OpenTelemetry and other tracers, adds to name its wrapper. */
const WRAPPER = /[?&]iitm=\w+(?=#|$)/

/**
 * Leads an import of a file that the loader compiles to the file, and not to a tracer's wrapper of it. The loader would take the
 * wrapper's query as a wish for a second copy, and the tracer can't make a wrapper from source that needs compiling.
 */
export function withoutTracerWrapper(resolved: ResolveFnOutput): ResolveFnOutput {
  const { url } = resolved
  if (!WRAPPER.test(url) || !url.startsWith('file:')) return resolved
  const isCompiled = loadFile(fileURLToPath(url), 'module')?.source !== undefined
  return isCompiled ? { ...resolved, url: url.replace(WRAPPER, '') } : resolved
}
