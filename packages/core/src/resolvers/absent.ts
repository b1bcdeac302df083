// A factory may give `undefined` or `null`. That never fills a parameter whose written type excludes it.
import { describeAsker, typeName } from '../advice/describe-parameter.ts'
import { WireupError } from '../errors/wireup-error.ts'
import type { Input, Node } from '../graph/node.ts'
import type { Make } from './plan.ts'

/** Whether an input's type excludes `undefined` or `null`, and its provider might give one all the same. */
export function mayGetNothing({ parameter, nodes, overrides, qualifiers }: Input): boolean {
  // What a test puts in is the test's own business.
  if (parameter.annotation?.nonNull !== true || overrides.length > 0 || !nodes.some(mayGiveNothing))
    return false
  // An `instance` of nothing may be a stub for what is never used. It is not refused, but warned of at start-up.
  return Boolean(parameter.optional || qualifiers) || nodes[0]?.recipe.kind !== 'value'
}

function mayGiveNothing({ recipe: { kind, value, traits } }: Node): boolean {
  return kind === 'value' ? value === undefined || value === null : kind !== 'class' && !traits
}

/** Gives a `make` that first looks at each argument that might be missing. */
export function guarded(make: Make, node: Node): Make {
  if (!node.inputs.some(mayGetNothing)) return make
  const indexes = node.inputs.flatMap((input, index) => (mayGetNothing(input) ? index : []))
  return (plan, scope, args, now) => {
    for (let position = 0; position < indexes.length; position++) {
      const index = indexes[position] as number
      const value = args[index]
      if (value === undefined || value === null)
        args[index] = inPlaceOf(value, node.inputs[index] as Input, node)
    }
    return make(plan, scope, args, now)
  }
}

/** An optional parameter gets the kind of nothing that its type has. A required one is refused. */
function inPlaceOf(nothing: undefined | null, { parameter, nodes }: Input, { recipe }: Node): unknown {
  const { optional, fallback, annotation, at = recipe.at } = parameter
  if (optional) {
    const { type = '', ref } = annotation ?? {}
    const isBehindAlias = ref !== undefined && !type.includes(ref.text)
    return isBehindAlias || type.split(/[\s|()<>,]+/).includes(String(nothing)) ? nothing : fallback
  }
  const provider = (nodes[0] as Node).recipe
  const where = provider.at ? ` (${provider.at})` : ''
  throw new WireupError(
    'MISSING_DEPENDENCY',
    `${describeAsker(recipe, parameter)} needs ${typeName(parameter)}, but its provider, ${provider.name}${where}, gave ${nothing}.\n  Fix: Make the parameter optional, or have the provider give a value or throw.${at ? `\n  Source: ${at}` : ''}`,
  )
}

export function isSomething(value: unknown): boolean {
  return value !== undefined && value !== null
}
