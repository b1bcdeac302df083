import { type Callable, hasClassSyntax, needsArguments } from './parameters.ts'
import { injectableOptions, signatureOf } from './signature.ts'

const COMMENT_OR_STRING = /\/\/.*|\/\*[\s\S]*?\*\/|(["'`])(?:\\[\s\S]|(?!\1)[^\\])*\1/g
const INNERMOST_BRACKETS = /\([^(){}[\]]*\)|\{[^(){}[\]]*\}|\[[^(){}[\]]*\]/g

/**
 * Whether a class or function that nothing describes has parameters with defaults. Its `length` leaves those
 * out, so only its text can tell. The text decides a warning and nothing else.
 */
export function hasUnreadDefaults(target: Callable): boolean {
  if (signatureOf(target) || injectableOptions(target)?.deps) return false
  const list = parameterList(target)
  if (list === undefined || list.startsWith('...')) {
    const parent: unknown = Object.getPrototypeOf(target)
    return needsArguments(parent) && hasUnreadDefaults(parent)
  }
  // A default of `injected(A)` is the explicit form, and fills itself.
  return list.split(',').some((parameter) => parameter.includes('=') && !/\binjected\b/.test(parameter))
}

/** The text between the parentheses, less what is in further brackets. Nothing for a class with no constructor. */
function parameterList(target: Callable): string | undefined {
  const source = Function.prototype.toString.call(target)
  const isClass = hasClassSyntax(target)
  if (isClass && !source.includes('constructor')) return undefined
  if (!isClass && /^[^(]*\(\s*\)/.test(source)) return ''
  const code = source.replace(COMMENT_OR_STRING, '')
  let depth = 0
  let start: number | undefined
  for (const { 0: token, index } of code.matchAll(/(?<![.\w$])constructor\s*\(|[(){}]/g)) {
    if (token === ')' || token === '}') depth--
    else if (start === undefined && (isClass ? depth === 1 && token.length > 1 : depth === 0)) {
      start = index + token.length
      depth = 1
    } else depth++
    if (start !== undefined && depth === 0) return withoutBrackets(code.slice(start, index)).trim()
  }
  return undefined
}

function withoutBrackets(text: string): string {
  const shorter = text.replace(INNERMOST_BRACKETS, (inside) =>
    /\binjected\b/.test(inside) ? ' injected ' : '',
  )
  return shorter === text ? text : withoutBrackets(shorter)
}
