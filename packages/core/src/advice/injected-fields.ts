import type { Problem } from '../errors/wireup-error.ts'
import { ownProperty } from '../keys/key.ts'
import { type EmittedParameter, FIELDS } from '../keys/signature-format.ts'
import { flatten } from '../matching/fields.ts'
import type { Match } from '../matching/match.ts'
import type { Matcher } from '../matching/matcher.ts'
import { fromEmitted } from '../providers/parameters.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'
import { missProblem } from './problems.ts'
import { warnOfDoubts } from './warnings.ts'

/**
 * Checks the fields of a class that start as `injected(…)`. A miss is only a warning: the class may never be built,
 * or only in a child container that has the provider.
 */
export function checkInjectedFields(recipe: Recipe, matcher: Matcher, problems: Problem[]): void {
  if (!hasInjectedFields(recipe)) return
  const { registry } = matcher
  const matches: Match[] = []
  for (const field of injectedFieldsOf(recipe, matcher)) {
    const match = matcher.match(field, recipe)
    if (!('miss' in match)) matches.push(match)
    // A key in an import cycle is not there yet, and may be by the time the class is built.
    else if (match.miss !== 'key')
      registry.warnings.raise(missProblem(match, field, [recipe], matcher, true), problems)
  }
  warnOfDoubts(recipe, matches, registry, problems)
}

function hasInjectedFields({ kind, target }: Recipe): boolean {
  return kind === 'class' && FIELDS in (target as object)
}

export function injectedFieldsOf(recipe: Recipe, matcher: Matcher): readonly Parameter[] {
  if (!hasInjectedFields(recipe)) return []
  return flatten({ ...recipe, parameters: fieldsOf(recipe.target) }, matcher).parameters
}

function fieldsOf(target: unknown): Parameter[] {
  if (typeof target !== 'function') return []
  const own = ownProperty<EmittedParameter[]>(target, FIELDS) ?? []
  return [
    ...fieldsOf(Object.getPrototypeOf(target)),
    ...own.map((field) => ({ ...fromEmitted(field), isField: true })),
  ]
}
