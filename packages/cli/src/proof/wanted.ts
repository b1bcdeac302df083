// The type that a parameter or field takes.
import type { MatchDescription } from '@wireup/core/adapter'
import type { Type } from './compiler-api.ts'
import type { Syntax } from './syntax.ts'
import { targetOf } from './targets.ts'
import type { Types } from './types.ts'

export interface Wanted {
  readonly type: Type
  /** The type parameters that `type` may be written with. */
  readonly typeParameters: readonly string[]
}

/** As it is written, where the transform recorded its position. This takes the fewest questions. */
export function wantedAsWritten(match: MatchDescription, syntax: Syntax, types: Types): Wanted[] {
  const place = syntax.placeAt(match.at, match.name)
  const type = place && valueIn(types.at(place), match, types)
  return type ? [{ type, typeParameters: syntax.typeParametersAround(place) }] : []
}

/** As a caller sees it, for each overload. An inherited constructor has its type arguments filled in here. */
export function wantedByCaller(match: MatchDescription, syntax: Syntax, types: Types): Wanted[] {
  const target = match.path && targetOf(match.owner, syntax, types)
  if (!target) return []
  const [index, ...fields] = match.path
  return target.signatures.flatMap((signature) => {
    let whole = index < signature.parameters.length ? types.parameter(signature, index) : undefined
    for (const field of fields) whole &&= types.property(types.present(whole), field)
    const type = whole && valueIn(whole, match, types)
    const typeParameters = [
      ...types.typeParametersOf(signature),
      ...syntax.typeParametersAround(target.node.parent),
    ]
    return type ? [{ type, typeParameters }] : []
  })
}

/** Looks inside `Lazy`, a list or a map, for the type that one provider has to have. */
function valueIn(
  whole: Type,
  { lazy, lazyAsync, memberOf }: MatchDescription,
  types: Types,
): Type | undefined {
  let type: Type | undefined = whole
  if (lazy) type = resultOf(type, types)
  if (lazy && lazyAsync) type &&= types.awaited(type)
  if (!type || !memberOf) return type
  if (memberOf === 'list') return types.indexed(types.present(type), 'Number')
  const get = types.property(types.present(type), 'get')
  const value = get && resultOf(get, types)
  return value && types.present(value)
}

function resultOf(fn: Type, types: Types): Type | undefined {
  const [signature] = types.signatures(types.present(fn), 'Call')
  return signature && types.returned(signature)
}
