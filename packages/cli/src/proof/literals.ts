// The compiler types `{ mode: 'fast' }` as `{ mode: string }`, unless it is written where its type is expected.
// A provider's value never is. So before a value is refused, its expression is read as if it stood in the call.
import type { Node, Type } from './compiler-api.ts'
import type { Given } from './given.ts'
import type { Syntax } from './syntax.ts'
import type { Types } from './types.ts'
import { all, best, fitOf, type Verdict } from './verdict.ts'

export class Literals {
  readonly #syntax: Syntax
  readonly #types: Types

  constructor(syntax: Syntax, types: Types) {
    this.#syntax = syntax
    this.#types = types
  }

  /** Whether all the expressions that a value may come from fit. `undefined` and `null` suit an optional parameter. */
  fitResults({ expressions = [], isAwaited }: Given, wanted: Type, isOptional: boolean): Verdict {
    const types = this.#types
    const fit = (node: Node): Verdict => {
      const type = types.at(node)
      if (isOptional && types.has(type, 'Undefined', 'Null')) return 'yes'
      const value = isAwaited ? types.awaited(type) : type
      return best([fitOf(isOptional ? types.present(value) : value, wanted, types), this.#fit(node, wanted)])
    }
    return all(expressions.flatMap((each) => this.#branches(each)).map(fit))
  }

  #branches(expression: Node): Node[] {
    const node = this.#syntax.bare(expression)
    if (!this.#syntax.is(node, 'ConditionalExpression')) return [node]
    return [node.whenTrue, node.whenFalse].flatMap((branch) => this.#branches(branch as Node))
  }

  /** Whether the compiler would accept an expression as an argument of this type. */
  #fit(expression: Node, wanted: Type): Verdict {
    const [syntax, types] = [this.#syntax, this.#types]
    const node = syntax.bare(expression)
    if (syntax.is(node, 'ShorthandPropertyAssignment')) return this.#shorthand(node, wanted)
    const asTyped = fitOf(types.at(node), wanted, types)
    if (asTyped !== 'no') return asTyped
    if (syntax.is(node, 'ConditionalExpression'))
      return all(this.#branches(node).map((branch) => this.#fit(branch, wanted)))
    if (syntax.is(node, 'AwaitExpression', 'SatisfiesExpression', 'NonNullExpression'))
      return this.#fit(node.expression as Node, wanted)
    if (syntax.is(node.operatorToken, 'QuestionQuestionToken', 'BarBarToken')) {
      const left = fitOf(types.present(types.at(node.left as Node)), wanted, types)
      return all([left, this.#fit(node.right as Node, wanted)])
    }
    return best(types.members(wanted).map((member) => this.#fitMember(node, member)))
  }

  #fitMember(node: Node, wanted: Type): Verdict {
    const [syntax, types] = [this.#syntax, this.#types]
    if (syntax.is(node, 'TemplateExpression')) return types.has(wanted, 'StringLike') ? 'unsure' : 'no'
    if (syntax.is(node, 'CallExpression', 'NewExpression')) return this.#infersFromUse(node) ? 'unsure' : 'no'
    if (!types.has(wanted, 'Object', 'Intersection')) return 'no'
    if (syntax.is(node, 'ObjectLiteralExpression')) return this.#object(node, wanted)
    if (syntax.is(node, 'ArrayLiteralExpression')) return this.#array(node, wanted)
    if (syntax.isFunction(node)) return this.#function(node, wanted)
    return 'no'
  }

  /** The property's type may be widened, and the variable's may be narrowed here. */
  #shorthand(node: Node, wanted: Type): Verdict {
    const types = this.#types
    const variable = types.checker.getShorthandAssignmentValueSymbol(node)
    const declared = variable ? [types.checker.getTypeOfSymbol(variable)] : []
    return best([types.at(node.name as Node), ...declared].map((type) => fitOf(type, wanted, types)))
  }

  /** In `new Cache()`, the type arguments come from the place where the result is used. */
  #infersFromUse(call: Node): boolean {
    const types = this.#types
    const kind = this.#syntax.is(call, 'NewExpression') ? 'Construct' : 'Call'
    const signatures = call.typeArguments ? [] : types.signatures(types.at(call.expression as Node), kind)
    return signatures.some((each) => types.mentions(types.returned(each), types.typeParametersOf(each)))
  }

  #object(node: Node, wanted: Type): Verdict {
    const types = this.#types
    if (types.signatures(wanted, 'Call').length + types.signatures(wanted, 'Construct').length > 0)
      return 'no'
    const own = types.at(node)
    const properties = types.properties(wanted)
    const given = types.properties(own).map(([name]) => name)
    if (properties.some(([name, isOptional]) => !isOptional && !given.includes(name))) return 'no'
    const verdicts = given.flatMap((name) => {
      const expected = types.property(wanted, name) ?? types.indexed(wanted, 'String')
      const written = this.#syntax.writtenMember(node, name)
      const type = types.property(own, name)
      if (!expected || !type) return []
      return written ? this.#fit(written, expected) : fitOf(type, expected, types)
    })
    // With nothing in common, it was refused for just that.
    return verdicts.length > 0 ? all(verdicts) : 'no'
  }

  #array(node: Node, wanted: Type): Verdict {
    const types = this.#types
    const elements = Array.from(node.elements ?? [])
    const item = types.indexed(wanted, 'Number')
    const length = types.property(wanted, 'length')
    if (!item || !length) return wanted.getSymbol()?.name === 'Iterable' ? 'unsure' : 'no'
    if (elements.some((each) => this.#syntax.is(each, 'SpreadElement'))) return 'unsure'
    if (!types.isAssignable(types.checker.getNumberLiteralType(elements.length), length)) return 'no'
    return all(elements.map((each, index) => this.#fit(each, types.property(wanted, String(index)) ?? item)))
  }

  #function(node: Node, wanted: Type): Verdict {
    const types = this.#types
    const results = this.#syntax.resultsOf(node)
    const [expected] = types.signatures(wanted, 'Call')
    const [own] = types.signatures(types.at(node), 'Call')
    if (!results || !expected || !own) return 'no'
    const result = types.returned(expected)
    // If its result fits as it is, the parameters are at fault.
    if (types.isAssignable(types.returned(own), result)) return 'no'
    if (node.asteriskToken || expected.typeParameters?.length) return 'unsure'
    const isAsync = node.modifiers?.some((each) => this.#syntax.is(each, 'AsyncKeyword'))
    if (isAsync && types.awaited(result) === result) return 'no'
    return all(results.map((each) => this.#fit(each, isAsync ? types.awaited(result) : result)))
  }
}
