// The compiler types `{ mode: 'fast' }` as `{ mode: string }`, unless it is written where its type is expected.
// A provider's value never is. So before a value is refused, its expression is read as if it stood in the call.
import type { Node, Signature, Type } from './compiler-api.ts'
import { all, best, type Fit, fitOf } from './fit.ts'
import type { Given } from './given.ts'
import type { Syntax } from './syntax.ts'
import type { Types } from './types.ts'

export class Literals {
  readonly #syntax: Syntax
  readonly #types: Types

  constructor(syntax: Syntax, types: Types) {
    this.#syntax = syntax
    this.#types = types
  }

  /** Whether all the expressions that a value may come from fit. `undefined` and `null` suit an optional parameter. */
  fitResults({ expressions = [], isAwaited }: Given, wanted: Type, isOptional: boolean): Fit {
    const types = this.#types
    const fit = (node: Node): Fit => {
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
  #fit(expression: Node, wanted: Type): Fit {
    const [syntax, types] = [this.#syntax, this.#types]
    const node = syntax.bare(expression)
    if (syntax.is(node, 'ShorthandPropertyAssignment')) return this.#shorthand(node, wanted)
    const asTyped = fitOf(types.at(node), wanted, types)
    if (asTyped !== 'no') return asTyped
    if (syntax.is(node, 'ConditionalExpression'))
      return all(this.#branches(node).map((branch) => this.#fit(branch, wanted)))
    if (syntax.is(node, 'AwaitExpression', 'SatisfiesExpression', 'NonNullExpression'))
      return this.#fit(node.expression as Node, wanted)
    if (node.operatorToken) return this.#binary(node, wanted)
    return best(types.members(wanted).map((member) => this.#fitMember(node, member)))
  }

  #fitMember(node: Node, wanted: Type): Fit {
    const [syntax, types] = [this.#syntax, this.#types]
    if (syntax.is(node, 'TemplateExpression')) return types.has(wanted, 'StringLike') ? 'unsure' : 'no'
    if (syntax.is(node, 'CallExpression', 'NewExpression'))
      return this.#infersFromUse(node) && this.#mayBecome(node, wanted) ? 'unsure' : 'no'
    if (!types.has(wanted, 'Object', 'Intersection')) return 'no'
    if (syntax.is(node, 'ObjectLiteralExpression')) return this.#object(node, wanted)
    if (syntax.is(node, 'ArrayLiteralExpression')) return this.#array(node, wanted)
    if (syntax.isFunction(node)) return this.#function(node, wanted)
    return 'no'
  }

  /** As in `given ?? { mode: 'fast' }`. Which of the left side's values get through is left to the compiler. */
  #binary({ left, operatorToken, right }: Node, wanted: Type): Fit {
    const [syntax, types] = [this.#syntax, this.#types]
    if (syntax.is(operatorToken, 'CommaToken')) return this.#fit(right as Node, wanted)
    const isAnd = syntax.is(operatorToken, 'AmpersandAmpersandToken')
    if (!isAnd && !syntax.is(operatorToken, 'QuestionQuestionToken', 'BarBarToken')) return 'no'
    const lefts = types
      .members(types.present(types.at(left as Node)))
      .map((type) => fitOf(type, wanted, types))
    const mayFit = isAnd || best([...lefts, this.#fit(left as Node, wanted)]) !== 'no'
    return all([mayFit ? 'unsure' : 'no', this.#fit(right as Node, wanted)])
  }

  /** The property's type may be widened, and the variable's may be narrowed here. */
  #shorthand(node: Node, wanted: Type): Fit {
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

  /** Whether other type arguments could make the difference. They add no member to an instance of a class. */
  #mayBecome(call: Node, wanted: Type): boolean {
    const types = this.#types
    const given = types.at(call)
    if (!types.has(given, 'Object') || !this.#syntax.is(call, 'NewExpression')) return true
    const lacks = ([name, isOptional]: [string, boolean]): boolean =>
      !isOptional && !types.properties(given).some(([own]) => own === name)
    return types.has(wanted, 'Object', 'Intersection') && !types.properties(wanted).some(lacks)
  }

  #object(node: Node, wanted: Type): Fit {
    const types = this.#types
    if (types.signatures(wanted, 'Call').length + types.signatures(wanted, 'Construct').length > 0)
      return 'no'
    const own = types.at(node)
    const properties = types.properties(wanted)
    const given = types.properties(own).map(([name]) => name)
    if (properties.some(([name, isOptional]) => !isOptional && !given.includes(name))) return 'no'
    const verdicts = given.flatMap((name) => {
      const expected =
        types.property(wanted, name) ??
        (/^\d+$/.test(name) ? types.indexed(wanted, 'Number') : undefined) ??
        types.indexed(wanted, 'String')
      const written = this.#syntax.writtenMember(node, name)
      const type = types.property(own, name)
      if (!expected || !type) return []
      if (written) return this.#fit(written, expected)
      return best([fitOf(type, expected, types), this.#hidesLiterals(node) ? 'unsure' : 'no'])
    })
    // With nothing in common, it was refused for just that.
    if (verdicts.length === 0) return 'no'
    // A class may have private members, which no literal has.
    return all([...verdicts, types.isClass(wanted) ? 'unsure' : 'yes'])
  }

  /** Whether an object has a computed name, or a spread of something that is written in place. */
  #hidesLiterals({ properties = [] }: Node): boolean {
    const syntax = this.#syntax
    return properties.some((each) =>
      syntax.is(each, 'SpreadAssignment')
        ? !syntax.is(each.expression, 'Identifier', 'PropertyAccessExpression')
        : syntax.is(each.name, 'ComputedPropertyName'),
    )
  }

  #array(node: Node, wanted: Type): Fit {
    const types = this.#types
    const elements = Array.from(node.elements ?? [])
    const item = types.indexed(wanted, 'Number')
    const length = types.property(wanted, 'length')
    if (!item && !types.property(wanted, '0'))
      return wanted.getSymbol()?.name === 'Iterable' ? 'unsure' : 'no'
    if (!item || elements.some((each) => this.#syntax.is(each, 'SpreadElement'))) return 'unsure'
    const lengths = length
      ? types.members(length).map((type) => types.checker.typeToString(type))
      : ['number']
    if (!lengths.includes('number') && !lengths.includes(String(elements.length))) return 'no'
    return all(elements.map((each, index) => this.#fit(each, types.property(wanted, String(index)) ?? item)))
  }

  #function(node: Node, wanted: Type): Fit {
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
    const verdicts = results.map((each) => this.#fit(each, isAsync ? types.awaited(result) : result))
    return all([...verdicts, ...own.parameters.map((_, index) => this.#parameter(own, expected, index))])
  }

  #parameter(own: Signature, expected: Signature, index: number): Fit {
    const types = this.#types
    if (index >= expected.parameters.length) return 'unsure'
    const [takes, gets] = [types.parameter(own, index), types.parameter(expected, index)]
    // A method may take a narrower type than it gets.
    return types.isAssignable(gets, takes) ? 'yes' : types.isAssignable(takes, gets) ? 'unsure' : 'no'
  }
}
