import { warn } from '../errors/warn.ts'
import { isKey, isToken } from '../keys/key.ts'
import type { Choice } from '../matching/choice.ts'
import type { Match } from '../matching/match.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { describeAsker } from './describe-parameter.ts'
import { LooseMatches, nameOverType } from './loose-matches.ts'
import { absentByTie, defaultsTaken, implementersUnseen, leftOutOfList, unfollowedType } from './omissions.ts'

const byRegistry = new WeakMap<Registry, Warnings>()

/** The warnings of a container, which its children share, so that none is given twice. */
export function warningsOf(registry: Registry): Warnings {
  if (registry.parent) return warningsOf(registry.parent)
  const warnings = byRegistry.get(registry) ?? new Warnings()
  byRegistry.set(registry, warnings)
  return warnings
}

/** Warns of matches that are valid, yet may not be what was meant. */
export class Warnings {
  private readonly given = new Set<string>()
  private readonly looseMatches = new LooseMatches()

  check(recipe: Recipe, matches: readonly Match<unknown>[], registry: Registry): void {
    if (recipe.takesDefaults) this.give('TRANSFORM_MISSING', defaultsTaken(recipe, registry), recipe.at)
    for (let index = 0; index < matches.length; index++) {
      const { parameter, choice } = matches[index] as Match<unknown>
      // Only a type that the transform has read can be matched loosely.
      if (choice && (parameter.annotation || isToken(parameter.key)))
        this.checkParameter(recipe, parameter, choice, registry)
      else if (choice?.bindings.length === 0) this.checkEmpty(recipe, parameter, registry)
    }
  }

  private checkParameter(asker: Recipe, parameter: Parameter, choice: Choice, registry: Registry): void {
    const give = (code: string, text: string | undefined): void => {
      if (text) this.give(code, `${describeAsker(asker, parameter)} ${text}`, parameter.at ?? asker.at)
    }
    if (choice.byName) give('LOOSE_TYPE_MATCH', nameOverType(parameter, choice))
    else if (choice.passedOver)
      give('AMBIGUOUS_DEPENDENCY', absentByTie(parameter, choice.passedOver, registry))
    else if (!isKey(parameter.key)) {
      if (choice.bindings.length === 0) give('UNFOLLOWED_TYPE', unfollowedType(parameter, registry))
    } else {
      for (const binding of choice.bindings)
        give('LOOSE_TYPE_MATCH', this.looseMatches.check(parameter, binding, registry))
      if (choice.isCollection) give('INCOMPLETE_LIST', leftOutOfList(asker, parameter, choice, registry))
    }
  }

  private checkEmpty(asker: Recipe, parameter: Parameter, registry: Registry): void {
    const { key, collection, at = asker.at } = parameter
    const text = typeof key === 'function' && implementersUnseen(key, registry)
    const code = collection ? 'INCOMPLETE_LIST' : 'UNFOLLOWED_TYPE'
    if (text) this.give(code, `${describeAsker(asker, parameter)} ${text}`, at)
  }

  private give(code: string, text: string | undefined, at: string | undefined): void {
    if (!text) return
    const message = at ? `${text}\n  Source: ${at}` : text
    if (this.given.has(message)) return
    this.given.add(message)
    warn(code, message)
  }
}
