import type { Runtime, Session } from 'node:inspector'
import { type App, type Handler, isApp, type Layer } from './internals.ts'

const PROBE = 'wireup.express.probe'

/**
 * The sub-app behind a function that `app.use(subApp)` made. Express keeps it in that function's closure and
 * nowhere else, and to call the function would run the sub-app's code. So the closure is read through Node's
 * inspector, which opens no port. Where there is none, the sub-app's routes are checked at their first call.
 */
export function mountedApp(handler: Handler, layer: Layer): App | undefined {
  // A minifier drops the function's name, and that of the layer's class.
  const mayBeOne = layer.constructor.name === 'Layer' ? handler.name === 'mounted_app' : handler.length === 3
  const variables = mayBeOne && !layer.method ? closureOf(handler) : []
  const [only] = variables
  return variables.length === 1 && isApp(only) && only.parent ? only : undefined
}

/** The values in the innermost scope that a function has closed over. */
function closureOf(fn: Handler): unknown[] {
  const probe = { fn, values: [] }
  let session: Session | undefined
  try {
    session = new (process.getBuiltinModule('node:inspector').Session)()
    session.connect()
    // Not on `globalThis`, which a test runner may have replaced.
    Reflect.set(process.stderr, PROBE, probe)
    const path = `process.stderr['${PROBE}']`
    const { result } = post(session, 'Runtime.evaluate', { expression: `${path}.fn` })
    const { internalProperties = [] } = propertiesOf(session, (result as Runtime.RemoteObject).objectId)
    const scopes = internalProperties.find(({ name }) => name === '[[Scopes]]')?.value
    const innermost = propertiesOf(session, scopes?.objectId).result[0]?.value
    if (!innermost?.description?.startsWith('Closure')) return []
    post(session, 'Runtime.callFunctionOn', {
      objectId: innermost.objectId,
      functionDeclaration: `function (...values) { ${path}.values = values }`,
      arguments: propertiesOf(session, innermost.objectId).result.map(({ value }) => ({
        objectId: value?.objectId,
      })),
    })
  } catch {
    // The runtime has no inspector, or the process may not use it.
  } finally {
    Reflect.deleteProperty(process.stderr, PROBE)
    session?.disconnect()
  }
  return probe.values
}

function propertiesOf(session: Session, objectId: string | undefined): Runtime.GetPropertiesReturnType {
  return post(session, 'Runtime.getProperties', { objectId, ownProperties: true }) as never
}

/** A session in the same thread answers at once. */
function post(session: Session, method: string, parameters: object): Record<string, unknown> {
  let answer = {}
  session.post(method, parameters, (_error, result) => {
    answer = result ?? {}
  })
  return answer
}
