import { isCradle } from '../providers/cradle.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'
import type { Arrange } from './match.ts'
import type { Matcher } from './matcher.ts'

type Read = (values: readonly unknown[]) => unknown

/** What a recipe needs, with each object of dependencies taken apart, and the way to put the objects together. */
export interface Flattened {
  readonly parameters: readonly Parameter[]
  readonly arrange?: Arrange
}

/** Each field becomes a parameter of its own, so that the rest of the graph never has to know about objects. */
export function flatten(recipe: Recipe, matcher: Matcher): Flattened {
  return recipe.parameters.some(hasFields) ? takeApart(recipe, matcher) : recipe
}

function takeApart(recipe: Recipe, matcher: Matcher): Flattened {
  const tryToMatch = (parameter: Parameter): ReturnType<Matcher['match']> => matcher.match(parameter, recipe)
  const isProvided = (parameter: Parameter): boolean => {
    const match = tryToMatch({ ...parameter, optional: false })
    return 'miss' in match ? match.miss === 'ambiguous' : !match.qualifiers || match.recipes.length > 0
  }
  // Fields that are taken one by one are edges of the graph, which checks their lifetimes and awaits them.
  const isCradleFor = (parameter: Parameter): boolean => {
    const match = tryToMatch(parameter)
    return !('miss' in match) && match.recipes.some(isCradle)
  }
  const hasSomething = (field: Parameter): boolean =>
    isProvided(field) || Boolean(field.fields?.some(hasSomething))
  const canBeFilled = (field: Parameter): boolean =>
    field.optional ||
    isProvided(field) ||
    (field.fields?.every(canBeFilled) ?? !('miss' in tryToMatch(field)))
  const takesFields = (parameter: Parameter, fields: readonly Parameter[]): boolean => {
    if (isProvided(parameter) && !isCradleFor(parameter)) return false
    // An optional object keeps its default unless there is something for it, and nothing that it requires is missing.
    if (parameter.optional) return fields.some(hasSomething) && fields.every(canBeFilled)
    return !looksLikeService(parameter, fields) || fields.some(canBeFilled)
  }

  const parameters: Parameter[] = []
  const readerFor = (parameter: Parameter): Read => {
    const { fields } = parameter
    if (fields && takesFields(parameter, fields)) return objectReader(fields, fields.map(readerFor))
    const index = parameters.push(parameter) - 1
    return (values) => values[index]
  }
  const readers = recipe.parameters.map(readerFor)
  return { parameters, arrange: (values) => readers.map((read) => read(values)) }
}

function hasFields({ fields }: Parameter): boolean {
  return fields !== undefined
}

/** In `{ send }: Mailer`, no field has a type to look up. What is missing then is `Mailer`, and not `send`. */
function looksLikeService({ key, name }: Parameter, fields: readonly Parameter[]): boolean {
  return (key ?? name) !== undefined && fields.every(({ annotation }) => annotation && !annotation.type)
}

function objectReader(fields: readonly Parameter[], readers: readonly Read[]): Read {
  return (values) => {
    const object: Record<string, unknown> = {}
    for (let index = 0; index < fields.length; index++) {
      const { name, optional } = fields[index] as Parameter
      const value = (readers[index] as Read)(values)
      // An absent field is left out, so that `{ ...defaults, ...options }` keeps its default.
      if (value !== undefined || !optional) object[name as string] = value
    }
    return object
  }
}
