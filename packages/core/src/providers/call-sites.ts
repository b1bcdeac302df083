// Where each provider was declared. Only a process that checks needs to know, since a stack trace is dear.

let traces: WeakMap<object, { stack?: string }> | undefined

export function recordCallSites(): void {
  traces ??= new WeakMap()
}

/** Call this from the function that `factory`, `instance` and their like call. Their caller is the site. */
export function noteCallSite(declaration: object): void {
  if (!traces) return
  const trace = {}
  const limit = Error.stackTraceLimit
  Error.stackTraceLimit = 3
  Error.captureStackTrace(trace, noteCallSite)
  Error.stackTraceLimit = limit
  traces.set(declaration, trace)
}

/** Gives a recipe the site of the declaration that it was read from. */
export function passCallSite(declaration: object, recipe: object): void {
  const trace = traces?.get(declaration)
  if (trace) traces?.set(recipe, trace)
}

/** As `path:line:column`, where the path is absolute or a file URL. */
export function callSiteOf(recipe: object): string | undefined {
  const frame = String(traces?.get(recipe)?.stack).split('\n')[3] ?? ''
  return /(?:at |\()((?:file:|[A-Za-z]:\\|\/).*:\d+:\d+)\)?$/.exec(frame)?.[1]
}
