import { didYouMean } from '../errors/near-miss.ts'
import { needOf } from '../keys/dependency.ts'
import type { Arguments } from './options.ts'
import type { Parameter } from './recipe.ts'

/** Puts what `args` gives in place of the parameters, and of the fields of objects, that it names or counts to. */
export function withArguments(
  parameters: readonly Parameter[],
  args: Arguments,
  complain: (text: string) => void,
): Parameter[] {
  let result = [...parameters]
  const names = namesIn(parameters)
  // Positions come first and in order, as they do among the keys of any object.
  for (const [name, value] of Object.entries(args)) {
    const position = /^\d+$/.test(name) && !names.includes(name) ? Number(name) : undefined
    if (position === undefined && names.includes(name)) result = replaceNamed(result, name, value)
    else if (position === undefined) {
      const hint = didYouMean(name, names) || `Give it by position, or put '${name}' in \`deps\` to name it.`
      complain(`has no parameter named ${name}. ${hint.trim()}`)
    } else if (position <= result.length) result[position] = given(result[position], value)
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

function replaceNamed(parameters: readonly Parameter[], name: string, value: unknown): Parameter[] {
  const isHere = parameters.some((parameter) => parameter.name === name)
  return parameters.map((parameter) => {
    if (parameter.name === name) return given(parameter, value)
    const { fields } = parameter
    if (isHere || !fields || !namesIn(fields).includes(name)) return parameter
    // With no key left, the object can only be put together from its fields.
    const { at, isField } = parameter
    return { name: parameter.name, at, isField, fields: replaceNamed(fields, name, value) }
  })
}

/** A descriptor, such as `config('url')`, is resolved. Anything else is passed as it is, a class included. */
function given({ name, at, isField }: Parameter = {}, value: unknown): Parameter {
  const need = needOf(value)
  return { name, at, isField, ...(Object.is(need.key, value) ? { fixed: { value } } : need) }
}
