import { didYouMean } from '../errors/near-miss.ts'
import { needOf } from '../keys/dependency.ts'
import type { EmittedParameter } from '../keys/signature-format.ts'
import type { Arguments } from './options.ts'
import { type Callable, isClass } from './parameters.ts'
import { type Declaration, declarationOf } from './provider.ts'
import type { Parameter, Recipe } from './recipe.ts'

interface Reading {
  complain(text: string): void
  recipeOf(provider: Declaration & { kind: 'factory' }): Recipe
}

/** Puts what `args` gives in place of the parameters, and of the fields of objects, that it names or counts to. */
export function withArguments(
  parameters: readonly Parameter[],
  args: Arguments,
  complain: (text: string) => void,
  recipeOf: Reading['recipeOf'],
): Parameter[] {
  const reading = { complain, recipeOf }
  let result = [...parameters]
  const names = namesIn(parameters)
  // Positions come first and in order, as they do among the keys of any object.
  for (const [name, value] of Object.entries(args)) {
    const position = /^\d+$/.test(name) && !names.includes(name) ? Number(name) : undefined
    if (position === undefined && names.includes(name))
      result = replaceNamed(result, name, (old) => given(old, value, reading))
    else if (position === undefined) {
      const hint = didYouMean(name, names) || `Give it by position, or put '${name}' in \`deps\` to name it.`
      complain(`has no parameter named ${name}. ${hint.trim()}`)
    } else if (position <= result.length) result[position] = given(result[position], value, reading)
    else complain(`has an argument at position ${position}, but nothing for position ${result.length}.`)
  }
  return result
}

function namesIn(parameters: readonly Parameter[]): string[] {
  return parameters.flatMap(({ name, fields = [] }) => [
    ...(name === undefined ? [] : [name]),
    ...namesIn(fields),
  ])
}

function replaceNamed(
  parameters: readonly Parameter[],
  name: string,
  replace: (old: Parameter) => Parameter,
): Parameter[] {
  const isHere = parameters.some((parameter) => parameter.name === name)
  return parameters.map((parameter) => {
    if (parameter.name === name) return replace(parameter)
    const { fields } = parameter
    if (isHere || !fields || !namesIn(fields).includes(name)) return parameter
    // With no key left, the object can only be put together from its fields.
    const { at, isField } = parameter
    return { name: parameter.name, at, isField, fields: replaceNamed(fields, name, replace) }
  })
}

/** A descriptor, such as `config('url')`, or a provider is resolved. Anything else is passed as it is, a class included. */
function given(parameter: Parameter = {}, value: unknown, reading: Reading): Parameter {
  const { name, at, isField, annotation } = parameter
  const where = `in \`args\` for ${name ?? 'a parameter'}`
  const declaration = declarationOf(value)
  if (declaration?.kind === 'instance' && !declaration.options?.when)
    return { name, at, isField, fixed: declaration }
  if (declaration?.kind === 'factory' && typeof declaration.target === 'function') {
    const recipe = reading.recipeOf(declaration)
    if (!recipe.source?.options.when) return { name, at, isField, recipe }
  }
  if (declaration)
    reading.complain(`has a provider ${where} that is not a factory(…) or an instance(…) without \`when\`.`)
  else if (isBareFunction(value) && annotation && takesNoFunction(annotation)) {
    reading.complain(
      `has a function ${where}, whose type is ${annotation.type}. To pass its result, wrap it in factory(…).`,
    )
  }
  const need = needOf(value)
  return { name, at, isField, ...(Object.is(need.key, value) ? { fixed: { value } } : need) }
}

const OF_EVERY_FUNCTION = /^(length|name|prototype|arguments|caller)$/

/** A class, a function with members, or a proxy may well stand for an object. */
function isBareFunction(value: unknown): boolean {
  if (typeof value !== 'function' || isClass(value as Callable) || isProxy(value)) return false
  const isPlain = /^(Async)?Function$/.test(value.constructor?.name)
  return isPlain && Object.getOwnPropertyNames(value).every((name) => OF_EVERY_FUNCTION.test(name))
}

/** Only a proxy and a bound function show neither a name nor code. */
function isProxy(target: object): boolean {
  const isBound = String(Object.getOwnPropertyDescriptor(target, 'name')?.value).startsWith('bound ')
  return !isBound && Function.prototype.toString.call(target) === 'function () { [native code] }'
}

// Code from an earlier transform has neither mark, so there only the text of the type can tell.
function takesNoFunction({ type = '', lazy, nonNull, mayBeFunction }: EmittedParameter): boolean {
  return !lazy && (nonNull ? !mayBeFunction : /^(string|number|boolean)$/.test(type))
}
