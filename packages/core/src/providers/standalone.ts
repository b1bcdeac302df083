import { transformMissing } from '../errors/transform-missing.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { type Dependency, descriptor } from '../keys/dependency.ts'
import type { StandaloneParameter } from '../keys/signature-format.ts'
import { fromEmitted } from './parameters.ts'

/** Resolves what the transform wrote down for a bare `injected()`. An object that nobody provides is made of its fields. */
export function resolveStandalone(
  parameter: StandaloneParameter,
  get: (dependency: Dependency) => unknown,
): unknown {
  if (!parameter.fields) return get(descriptor(fromEmitted(parameter)))
  const { fields, ...whole } = parameter
  const provided =
    whole.ref || whole.name ? resolveStandalone({ ...whole, optional: 'undefined' }, get) : undefined
  return provided ?? Object.fromEntries(fields.map((field) => [field.name, resolveStandalone(field, get)]))
}

/** For a bare `injected()` that the transform has not completed. `call` is how it was written, without brackets. */
export function bareCall(call: string): WireupError {
  const fix = `Pass the key, as in ${call}(UserService)`
  return new WireupError(
    'TRANSFORM_MISSING',
    transformMissing(`this bare ${call}()`, 'it does not know what to give', fix),
  )
}
