import type { ErrorCode, Problem } from '../errors/wireup-error.ts'
import { isKey, isToken, type Key } from '../keys/key.ts'
import type { Choice } from '../matching/choice.ts'
import type { Match } from '../matching/match.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { copiesFix, lacksListedCopy } from './copies.ts'
import { describeAsker, typeName } from './describe-parameter.ts'
import { looseMatch, nameOverType } from './loose-matches.ts'
import {
  absentByTie,
  defaultsTaken,
  implementersUnseen,
  instanceOfNothing,
  leftOutOfList,
  unfollowedType,
} from './omissions.ts'
import { nameUnheeded } from './same-name.ts'
import { wonByDirectness } from './ties.ts'
import { absentBesideUnread, unreadArgument } from './unread.ts'

/** Warns of a recipe's matches that are valid, yet may not be what was meant. Under `strict` they are `problems`. */
export function warnOfDoubts(
  recipe: Recipe,
  matches: readonly Match<unknown>[],
  registry: Registry,
  problems: Problem[],
): void {
  const message = recipe.takesDefaults && defaultsTaken(recipe, registry)
  if (message) registry.warnings.raise({ code: 'TRANSFORM_MISSING', message, at: recipe.at }, problems)
  for (let index = 0; index < matches.length; index++) {
    const match = matches[index] as Match<unknown>
    const { parameter, choice } = match
    if (choice && lacksListedCopy(parameter, choice, registry)) {
      const message = `${describeAsker(recipe, parameter)} does not get the ${typeName(parameter)} that is listed.\n  Fix: ${copiesFix(parameter.key as Key)}`
      registry.warnings.raise({ code: 'TWO_COPIES', message, at: parameter.at ?? recipe.at }, problems)
      continue
    }
    // Only a type that the transform has read can be matched loosely.
    if (!choice || !(parameter.annotation || isToken(parameter.key) || choice.bindings.length === 0)) continue
    const doubt: Doubt = (code, text) => {
      if (!text) return
      const message = `${describeAsker(recipe, parameter)} ${text}`
      registry.warnings.raise({ code, message, at: parameter.at ?? recipe.at }, problems)
    }
    doubt('MISSING_DEPENDENCY', instanceOfNothing(match))
    checkChoice(recipe, parameter, choice, registry, doubt)
  }
}

/** Takes a doubt, if there is one. Its text continues a sentence that starts with who asks. */
type Doubt = (code: ErrorCode, text: string | undefined) => void

function checkChoice(
  asker: Recipe,
  parameter: Parameter,
  choice: Choice,
  registry: Registry,
  doubt: Doubt,
): void {
  const { key, annotation, collection } = parameter
  if (!annotation && typeof key === 'function')
    doubt(collection ? 'INCOMPLETE_LIST' : 'UNFOLLOWED_TYPE', implementersUnseen(key, registry))
  else if (choice.byName) doubt('LOOSE_TYPE_MATCH', nameOverType(parameter, choice))
  else if (choice.passedOver)
    doubt('AMBIGUOUS_DEPENDENCY', absentByTie(parameter, choice.passedOver, registry))
  else if (!isKey(key)) {
    if (choice.bindings.length === 0) doubt('UNFOLLOWED_TYPE', unfollowedType(parameter, registry))
  } else {
    doubt('AMBIGUOUS_DEPENDENCY', wonByDirectness(asker, parameter, choice, registry))
    doubt('LOOSE_TYPE_MATCH', nameUnheeded(asker, parameter, choice, registry))
    for (const binding of choice.bindings)
      doubt(
        'LOOSE_TYPE_MATCH',
        looseMatch(parameter, binding, registry) ?? unreadArgument(asker, parameter, binding),
      )
    doubt(
      choice.isCollection ? 'INCOMPLETE_LIST' : 'UNFOLLOWED_TYPE',
      absentBesideUnread(asker, parameter, choice, registry),
    )
    if (choice.isCollection) doubt('INCOMPLETE_LIST', leftOutOfList(asker, parameter, choice, registry))
  }
}
